const TOKEN = /("(?:[^"\\]|\\.)*":?|-?\d[\d.e+-]*|true|false|null)/;
const LONGEST_COLOURED = 50_000;

const classOf = (token: string) => {
  if (!token.startsWith('"')) return 'json-literal';
  return token.endsWith(':') ? 'json-key' : 'json-text';
};

export function JsonView({ value }: { value: unknown }) {
  const text = JSON.stringify(value ?? null, null, 2);
  // Splitting on a group puts the tokens at the odd places.
  const pieces = text.length > LONGEST_COLOURED ? [text] : text.split(TOKEN);
  return (
    <pre className="code-block">
      {pieces.map((piece, index) =>
        index % 2 === 0 ? (
          piece
        ) : (
          <span key={index} className={classOf(piece)}>
            {piece}
          </span>
        ),
      )}
    </pre>
  );
}

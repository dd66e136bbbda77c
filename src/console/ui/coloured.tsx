/** Text with a class on each of its tokens. `token` has one group, around all of it. */
export function Coloured({ text, token, classOf }: { text: string; token: RegExp; classOf(token: string): string }) {
  // Splitting on a group puts the tokens at the odd places.
  return text.split(token).map((piece, index) =>
    index % 2 === 0 ? (
      piece
    ) : (
      <span key={index} className={classOf(piece)}>
        {piece}
      </span>
    ),
  );
}

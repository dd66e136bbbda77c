import { Coloured } from './coloured.tsx';

const TOKEN = /("(?:[^"\\]|\\.)*":?|-?\d[\d.e+-]*|true|false|null)/;
const LONGEST_COLOURED = 50_000;

const classOf = (token: string) => {
  if (!token.startsWith('"')) return 'json-literal';
  return token.endsWith(':') ? 'json-key' : 'json-text';
};

export function JsonView({ value }: { value: unknown }) {
  const text = JSON.stringify(value ?? null, null, 2);
  return (
    <pre className="code-block">
      {text.length > LONGEST_COLOURED ? text : <Coloured text={text} token={TOKEN} classOf={classOf} />}
    </pre>
  );
}

import {
  CST,
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Scalar,
  visit,
} from 'yaml';
import { describeError } from '../sdk/errors.ts';
import { MAX_DEPTH, nestsTooDeep } from '../sdk/json.ts';
import { documentOf } from './document.ts';
import { Place } from './place.ts';
import type { KeyPath, Problem } from './problems.ts';
import { readReporting } from './read-reporting.ts';

export const MAX_YAML_BYTES = 1_000_000;
const MAX_ALIASES = 1000;

/** Texts to read in place of files, by path, so that an edit can be checked before it is saved. Null: as if deleted. */
export type Drafts = ReadonlyMap<string, string | null>;

export interface YamlFile {
  value: unknown;
  root: Place;
}

/** Reads a YAML file. What is wrong with it, now or in later checks through `root`, is added to `problems`. */
export async function readYaml(file: string, problems: Problem[], drafts?: Drafts): Promise<YamlFile | undefined> {
  const text = drafts?.get(file) ?? (await readReporting(file, MAX_YAML_BYTES, problems));
  return text === undefined ? undefined : parseYaml(text, file, problems);
}

export function parseYaml(text: string, file: string, problems: Problem[]): YamlFile | undefined {
  const refuse = (message: string, fix: string, line?: number) => void problems.push({ file, line, message, fix });
  const tooDeep = () => refuse(`The file nests deeper than ${MAX_DEPTH} levels, or within itself`, 'Flatten it.');
  if (bracketsNestTooDeep(text)) return tooDeep();

  const lines = new LineCounter();
  const document = documentOf(text, lines);
  if (document.errors.some(({ code }) => code === 'RESOURCE_EXHAUSTION')) return tooDeep();
  const syntax = document.errors[0] ?? findUnquotedText(document, text);
  if (syntax) {
    const { line } = lines.linePos(syntax.pos[0]);
    // The parser quotes a value that begins with "|" or ">", and it may be a password.
    const unquoted = syntax.message.replace(/(extra characters): .*/s, '$1');
    return refuse(
      `This is not valid YAML: ${syntax.code === 'MULTIPLE_DOCS' ? 'a second document begins here' : unquoted}`,
      syntaxFix(text.split('\n')[line - 1] ?? '', syntax.code),
      line,
    );
  }

  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (error) {
    return refuse(describeError(error), `Use at most ${MAX_ALIASES} aliases, each of an anchor above it.`);
  }
  if (nestsTooDeep(value)) return tooDeep();

  const root = new Place({
    file,
    problems,
    explained: new Set(),
    lineOf: (path) => lines.linePos(locate(document, path).offset).line,
    keysOf: (path) => {
      const { node } = locate(document, path);
      return isMap(node) ? node.items.map(({ key }) => String(key)) : [];
    },
  });
  return { value, root };
}

/** Text that begins with `{{`, `*` or `!` parses, but as a mapping, an alias or a tag. In "order #12", a comment begins. */
function findUnquotedText(
  document: Document,
  text: string,
): { message: string; pos: [number]; code: string } | undefined {
  let found: ReturnType<typeof findUnquotedText>;
  const anchors = new Set<string>();
  const textAfter = ({ range }: Scalar) => (range ? text.slice(range[1], range[1] + 4) : '');
  visit(document, {
    Node(key, node) {
      if (node.anchor) anchors.add(node.anchor);
      const misread = isAlias(node)
        ? !anchors.has(node.source)
        : (key === 'key' && !isScalar(node)) || node.tag?.startsWith('!');
      const cutShort = isScalar(node) && node.type === 'PLAIN' && /^ #(?:\d|\{\{)/.test(textAfter(node));
      if (!misread && !cutShort) return undefined;
      const message = misread ? 'this value is not read as text' : 'this value ends at the "#", which begins a comment';
      found = { message, pos: [node.range?.[0] ?? 0], code: 'UNQUOTED' };
      return visit.BREAK;
    },
  });
  return found;
}

function syntaxFix(line: string, code: string): string {
  if (code === 'DUPLICATE_KEY') return 'A key stands once in its mapping: rename or remove one of the two.';
  if (code === 'MULTIPLE_DOCS') return 'Remove the "---" line: a file holds one document.';
  if (/^ *[\t\u00a0]/.test(line)) return 'Indent with plain spaces, not tabs or no-break spaces.';
  if (line.startsWith('```')) return 'Remove the lines of backticks around the YAML.';
  if (line.includes(':\u00a0')) return 'Put a plain space after the colon, not a no-break space.';
  if (code === 'UNQUOTED' || /\$\{|\{\{|: .*: |: [@`%]/.test(line)) return 'Put the value in double quotes.';
  return 'Check the indentation, quotes and brackets on this line and the one above.';
}

/** The node at a path, and the offset of its key or, if it is absent, of the nearest key above it. */
function locate(document: Document, path: KeyPath): { node: unknown; offset: number } {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => String(key) === String(step)) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const marker = pair?.key ?? node;
    if (isNode(marker)) offset = marker.range?.[0] ?? offset;
    if (isAlias(node)) node = node.resolve(document);
  }
  return { node, offset };
}

function bracketsNestTooDeep(text: string): boolean {
  let depth = 0;
  for (const token of new Lexer().lex(text)) {
    const type = CST.tokenType(token);
    if (type === 'flow-map-start' || type === 'flow-seq-start') depth += 1;
    if (type === 'flow-map-end' || type === 'flow-seq-end') depth -= 1;
    if (depth > MAX_DEPTH) return true;
  }
  return false;
}

import type { Code, Nodes, Paragraph, RootContent } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { gfmFromMarkdown } from 'mdast-util-gfm';
import { gfm } from 'micromark-extension-gfm';

// The parser's time grows with the square of the markup that it is given, and its stack with the nesting. So it gets
// a bounded batch at a time, and a bounded number of batches. An ordinary answer is one batch.
const BATCH_MARKS = 1200;
const BATCH_LENGTH = 32_000;
const MAX_BATCHES = 12;
const MAX_DEPTH = 32;
/** Delimiters, list markers, and the runs of punctuation that are scanned again and again at the end of a bare URL. */
const MARK = /[*_~`[\]>|;\n]|[-+.)][ \t]|[!"'),.:?]{2}/g;

/** Many answers have no markup at all, and the parser takes a quarter of a millisecond to find that out. */
const PLAIN_SENTENCES = /^\p{L}[\p{L}\d ,.?!'’]{0,2000}$/u;

const OPTIONS = {
  // No platform takes HTML, so angle brackets are text. So is a lone tilde, which usually means "about".
  extensions: [gfm({ singleTilde: false }), { disable: { null: ['htmlFlow', 'htmlText'] } }],
  mdastExtensions: [gfmFromMarkdown()],
};

interface Batch {
  blocks: RootContent[];
  /** How much of the source the blocks stand for. */
  length: number;
}

/** The blocks of a document, none nested deeper than MAX_DEPTH. What is too costly to parse is kept as plain text. */
export function parse(markdown: string): RootContent[] {
  if (PLAIN_SENTENCES.test(markdown) && !/www\./i.test(markdown)) return [literal(markdown)];
  const blocks: RootContent[] = [];
  let rest = markdown;
  for (let count = 0; rest && count < MAX_BATCHES; count++) {
    const batch = nextBatch(rest);
    blocks.push(...batch.blocks);
    rest = rest.slice(batch.length);
  }
  return rest.trim() ? [...blocks, literal(rest)] : blocks;
}

export function literal(source: string): Paragraph {
  return { type: 'paragraph', children: [{ type: 'text', value: source.trim() }] };
}

function nextBatch(rest: string): Batch {
  const source = affordable(rest);
  if (!source) return leadingFence(rest) ?? leadingWord(rest);
  const blocks = fromMarkdown(source, OPTIONS).children;
  if (isTooDeep(blocks)) return { blocks: [literal(source)], length: source.length };
  if (source.length === rest.length) return { blocks, length: source.length };

  // The last block, or the last item of a lone list, may be cut short. It opens the next batch instead.
  const [first] = blocks;
  const siblings = blocks.length === 1 && first?.type === 'list' ? first.children : blocks;
  const start = siblings.length > 1 ? siblings.pop()?.position?.start.offset : undefined;
  if (start) return { blocks, length: start };
  return leadingFence(rest) ?? { blocks, length: source.length };
}

/** As much as one batch may hold, up to the end of a line, a sentence or a word. */
function affordable(rest: string): string {
  const head = rest.slice(0, BATCH_LENGTH);
  const source = head.slice(0, [...head.matchAll(MARK)][BATCH_MARKS]?.index);
  if (source.length === rest.length) return source;
  const [line = 0, sentence = 0, word = 0] = ['\n', '. ', ' '].map((gap) => source.lastIndexOf(gap) + 1);
  const end = [line, sentence].find((offset) => offset > source.length / 2) ?? Math.max(line, word);
  return source.slice(0, end);
}

/** A fenced code block of any size, which needs no parser. */
function leadingFence(rest: string): Batch | undefined {
  const start = rest.length - rest.trimStart().length;
  const opening = /^(?:(`{3,99})([^`\n]*)|(~{3,99})([^\n]*))\n/.exec(rest.slice(start));
  if (!opening) return undefined;
  const fence = opening[1] ?? opening[3];
  const bodyStart = start + opening[0].length;
  const body = rest.slice(bodyStart);
  const closing = new RegExp(`^ {0,3}${fence}+[ \\t]*$`, 'm').exec(body);
  const value = body.slice(0, closing?.index).trimEnd();
  const code: Code = { type: 'code', lang: (opening[2] ?? opening[4])?.trim(), value };
  return { blocks: [code], length: closing ? bodyStart + closing.index + closing[0].length : rest.length };
}

function leadingWord(rest: string): Batch {
  const length = rest.search(/[ \n]|$/);
  return { blocks: [literal(rest.slice(0, length))], length };
}

function isTooDeep(blocks: Nodes[]): boolean {
  let level = blocks;
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    level = level.flatMap((node): Nodes[] => ('children' in node ? node.children : []));
  }
  return level.length > 0;
}

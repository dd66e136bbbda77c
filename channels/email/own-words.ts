import { attributionLength, beginsCopy, beginsForward, isQuoted, isRule, unglued } from './quote-marks.ts';

const MAX_LINES = 50_000;
/** How much of a quote is kept above the answer to it. */
const CONTEXT_LINES = 8;
/** Between a person's words, a lone quote this short is what they answer. A longer one is history above a footer. */
const SHORT_QUOTE_LINES = 3;
const HEADER_LINES = 6;
const POINTS_BELOW = new RegExp(
  `(?<!\\p{L})(?:${[
    'in-?line|in (?:red|blue|green|bold)|below(?! [$€£]?\\d)|unten|in (?:rot|blau|grün)|ci-dessous|en (?:rouge|bleu)',
    'abajo|en (?:rojo|azul)|abaixo|(?:qui )?sotto|in rosso|hieronder|nedan|nedenfor|poniżej|ниже',
  ].join('|')})(?!\\p{L})`,
  'iu',
);
/** As in ">50 chairs". */
const MORE_THAN = /^ ?>=?[$€£]?\d/;
const SIGNATURE = /^(?:--\s*$|sent from )/i;

interface Circumstances {
  isReply: boolean;
  /** Whether a copied mail with these headers is one that the person is passing on. */
  isPassedOn?(headers: string): boolean;
}

interface Block {
  /** `history` is a quote that a mail program has introduced. A `quote` may be one that the person pasted. */
  kind: 'own' | 'quote' | 'history';
  lines: string[];
}

/**
 * What the person wrote, without the history that their mail program added. Whatever is kept of an earlier mail in the
 * thread stays behind `>`, so that it never reads as their own yes.
 */
export function ownWords(body: string, circumstances: Circumstances): string {
  const blocks = blocksOf(unglued(body).split('\n', MAX_LINES), circumstances);
  const isAnswered = (index: number) => {
    const next = blocks[index + 1];
    return next?.kind === 'own' && !SIGNATURE.test(next.lines[0] ?? '');
  };
  const isInterleaved = blocks.filter(({ kind }, index) => kind !== 'own' && isAnswered(index)).length > 1;
  const keepsQuotes = (!circumstances.isReply || blocks.length === 1) && !blocks.some(isHistory);

  const kept = blocks.flatMap(({ kind, lines }, index) => {
    if (kind === 'own' || (kind === 'quote' && keepsQuotes)) return lines;
    const quoted = lines.filter((line) => line.trim());
    // A few lines under a person's first words, which no mail program introduced, may be what they pasted.
    if (!isAnswered(index)) return kind === 'quote' && index === 1 && quoted.length <= SHORT_QUOTE_LINES ? quoted : [];
    const isContext = isInterleaved || kind === 'quote' || (index > 0 && quoted.length <= SHORT_QUOTE_LINES);
    return isContext ? quoted.slice(-CONTEXT_LINES) : [];
  });
  return kept.slice(0, kept.findLastIndex((line) => line.trim() && !isRule(line)) + 1).join('\n');
}

const isHistory = ({ kind }: Block) => kind === 'history';

function blocksOf(lines: string[], circumstances: Circumstances): Block[] {
  const blocks: Block[] = [];
  const add = (kind: Block['kind'], line: string) => {
    const last = blocks.at(-1);
    if (last && (last.kind === kind || !line.trim() || (isHistory(last) && kind === 'quote'))) last.lines.push(line);
    else if (line.trim()) blocks.push({ kind, lines: [line] });
  };
  const unmarked = lines.map((line) => line.replace(/^> ?/, ''));
  const lastFence = lines.findLastIndex((line) => line.startsWith('```'));
  let isCode = false;

  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    const inQuote = (blocks.at(-1)?.kind ?? 'own') !== 'own';
    if (beginsForward(line) && !(inQuote && isQuoted(line))) {
      return [...blocks, { kind: 'own', lines: lines.slice(index) }];
    }
    if (line.startsWith('```')) isCode = !isCode && index < lastFence;
    if (isCode || (!inQuote && MORE_THAN.test(line) && !isQuoted(lines[index + 1] ?? ''))) {
      add('own', line);
      continue;
    }
    if (isQuoted(line)) {
      const isIntroduced = !inQuote && (attributionLength(unmarked, index) > 0 || beginsCopy(unmarked, index));
      add(isIntroduced ? 'history' : 'quote', line);
      continue;
    }
    const length = attributionLength(lines, index);
    if (length === 0 && !beginsCopy(lines, index)) {
      add('own', line);
      continue;
    }
    const end = index + Math.max(length, 1);
    if (!isQuoted(lines.slice(end, end + 5).find((next) => next.trim()) ?? '')) {
      return [...blocks, ...unmarkedHistory(lines.slice(index + length), blocks, circumstances)];
    }
    blocks.push({ kind: 'history', lines: [] });
    index = end - 1;
  }
  return blocks;
}

/** Nothing tells a person's words from the rest in here, so it is dropped only if it is plainly just history. */
function unmarkedHistory(lines: string[], above: Block[], { isReply, isPassedOn }: Circumstances): Block[] {
  const written = above.flatMap((block) => (block.kind === 'own' ? block.lines.filter((line) => !isRule(line)) : []));
  const words = written.join(' ').trim();
  const isIntroduced = POINTS_BELOW.test(words) || (!isReply && words.endsWith(':'));
  if (words && !isIntroduced && !isPassedOn?.(lines.slice(0, HEADER_LINES).join('\n'))) return [];
  return [{ kind: 'own', lines: isReply ? lines.map((line) => line && `> ${line}`) : lines }];
}

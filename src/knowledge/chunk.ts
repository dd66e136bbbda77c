import { withHeadersRepeated } from './long-tables.ts';

/** About 300 tokens: enough to answer from, and small enough to be about one thing. */
export const MAX_CHUNK_LENGTH = 1200;
/** It fits with the blank line after it. */
const MAX_PARAGRAPH_LENGTH = MAX_CHUNK_LENGTH - 2;
const MAX_HEADING_LENGTH = 200;

export interface Chunk {
  /** The headings above it, outermost first, with " › " between them. */
  heading: string;
  text: string;
}

/** Where to cut what is too long, from the best place to the worst. Each keeps what it cuts at. */
const CUTS = [/(?<=\n\n)/, /(?<=[.!?]\s|[。！？])/, /(?<=\n)/, /(?<=\s)/, /(?<=[\s\S])/u];

const FRONT_MATTER = /^--- *\n\w[\w-]*:.*\n(?:(?:\w[\w-]*:.*|[ \t#].*|- .*)?\n){0,500}?--- *\n/;
/** Backticks that close on the same line are inline code. */
const FENCE = /^ {0,3}(`{3,}(?=[^`]*$)|~{3,})/;

interface Section {
  heading: string;
  title: string;
  level: number;
  lines: string[];
}

/** Cuts Markdown at its headings, and a long section between paragraphs. */
export function chunksOf(markdown: string): Chunk[] {
  return sectionsOf(markdown).flatMap(({ heading, text }) =>
    pack(text.length > MAX_CHUNK_LENGTH ? withHeadersRepeated(text, MAX_PARAGRAPH_LENGTH) : text, CUTS)
      .map((piece) => ({ heading, text: piece.trim() }))
      .filter((chunk) => chunk.text),
  );
}

function sectionsOf(markdown: string): Chunk[] {
  const [frontMatter = ''] = FRONT_MATTER.exec(markdown) ?? [];
  // Site generators keep a page's title there. It stands until a heading of the first level takes its place.
  const pageTitle = /^title: *["']?([^>|\s].{0,200}?)["']? *$/m.exec(frontMatter)?.[1] ?? '';
  const titles = [pageTitle];
  const sections: Section[] = [{ heading: pageTitle, title: '', level: 0, lines: [] }];
  const lines = markdown.slice(frontMatter.length).split('\n');
  let fence: string | undefined;

  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    const marker = FENCE.exec(line)?.[1];
    if (marker && (!fence || marker.startsWith(fence))) fence = fence ? undefined : marker;

    const [, hashes, marked] = /^ {0,3}(#{1,6})[ \t]+(.+)/.exec(line) ?? [];
    const underline =
      line.trim() && !lines[index - 1]?.trim() ? /^(={3,}|-{3,})\s*$/.exec(lines[index + 1] ?? '')?.[1] : undefined;
    if (fence || marker || !(hashes || underline) || line.length > MAX_HEADING_LENGTH) {
      sections.at(-1)?.lines.push(line);
      continue;
    }
    titles.length = (hashes?.length ?? (underline?.startsWith('=') ? 1 : 2)) - 1;
    const title = (marked ?? line).replace(/ #+\s*$/, '').trim();
    const level = titles.push(title);
    sections.push({ heading: titles.filter(Boolean).join(' › '), title, level, lines: [] });
    if (!hashes) index++;
  }
  return sections.map(({ heading, title, level, lines: own }, index) => {
    const text = own.join('\n');
    // A heading with nothing under it would be in no passage.
    const isBare = !text.trim() && (sections[index + 1]?.level ?? 0) <= level;
    return { heading, text: isBare ? title : text };
  });
}

function pack(text: string, [cut, ...finer]: RegExp[]): string[] {
  if (text.length <= MAX_CHUNK_LENGTH || !cut) return [text];
  const packed = [''];
  for (const piece of text.split(cut).flatMap((part) => pack(part, finer))) {
    if (`${packed.at(-1)}`.length + piece.length > MAX_CHUNK_LENGTH) packed.push(piece);
    else packed[packed.length - 1] += piece;
  }
  return packed;
}

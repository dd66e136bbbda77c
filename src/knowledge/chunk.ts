/** About 300 tokens: enough to answer from, and small enough to be about one thing. */
export const MAX_CHUNK_LENGTH = 1200;
const MAX_HEADING_LENGTH = 200;

export interface Chunk {
  /** The headings above it, outermost first, with " › " between them. */
  heading: string;
  text: string;
}

/** Where to cut what is too long, from the best place to the worst. Each keeps what it cuts at. */
const CUTS = [/(?<=\n\n)/, /(?<=[.!?]\s|[。！？])/, /(?<=\n)/, /(?<=\s)/, /(?<=[\s\S])/u];

/** Cuts Markdown at its headings, and a long section between paragraphs. */
export function chunksOf(markdown: string): Chunk[] {
  return sectionsOf(markdown).flatMap(({ heading, text }) =>
    pack(text, CUTS)
      .map((piece) => ({ heading, text: piece.trim() }))
      .filter((chunk) => chunk.text),
  );
}

function sectionsOf(markdown: string): Chunk[] {
  const sections: { heading: string; lines: string[] }[] = [{ heading: '', lines: [] }];
  const titles: string[] = [];
  const lines = markdown.replace(/^---\n(?:[\w-]+:.*\n(?:[ -].*\n)*)+---\n/, '').split('\n');
  let fence: string | undefined;

  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    const marker = /^ {0,3}(```|~~~)/.exec(line)?.[1];
    if (marker && (!fence || fence === marker)) fence = fence ? undefined : marker;

    const [, hashes, marked] = /^ {0,3}(#{1,6})[ \t]+(.+)/.exec(line) ?? [];
    const underline =
      line.trim() && !lines[index - 1]?.trim() ? /^(={3,}|-{3,})\s*$/.exec(lines[index + 1] ?? '')?.[1] : undefined;
    if (fence || marker || !(hashes || underline) || line.length > MAX_HEADING_LENGTH) {
      sections.at(-1)?.lines.push(line);
      continue;
    }
    titles.length = (hashes?.length ?? (underline?.startsWith('=') ? 1 : 2)) - 1;
    titles.push((marked ?? line).replace(/ #+\s*$/, '').trim());
    sections.push({ heading: titles.filter(Boolean).join(' › '), lines: [] });
    if (!hashes) index++;
  }
  return sections.map(({ heading, lines: own }) => ({ heading, text: own.join('\n') }));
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

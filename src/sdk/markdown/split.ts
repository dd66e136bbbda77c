import type { Layout, Span } from './layout.ts';

type Draw = (from: number, to: number) => string;
type Fits = (rendered: string) => boolean;

/** Where to cut, best first, and how full each must leave the part. */
const BREAKS = [
  { pattern: /\n\n/g, minFill: 0.5 },
  { pattern: /\n/g, minFill: 0.5 },
  { pattern: /(?<=\D[.!?…]["'”’)]?)\s|(?<=[。！？])(?![」』）\p{M}])/gu, minFill: 0.5 },
  { pattern: /[ \t\n](?!\p{M})/gu, minFill: 0.1 },
];

const graphemes = new Intl.Segmenter();

/** Cuts a layout into parts that fit once rendered. The whitespace at a cut is all that is left out. */
export function split(layout: Layout, escapeText: (text: string) => string, fits: Fits, limit: number): string[] {
  const { text, spans, unbroken } = layout;
  const styled: Draw = (from, to) => draw(spans, from, to);
  const bare: Draw = (from, to) => draw(unbroken, from, to);

  function draw(within: Span[], from: number, to: number): string {
    let rendered = '';
    let at = from;
    for (const span of within) {
      if (span.start >= to) break;
      const [start, end] = [Math.max(span.start, from), Math.min(span.end, to)];
      if (start >= end) continue;
      const content = span.children ? draw(span.children, start, end) : text.slice(start, end);
      rendered += escapeText(text.slice(at, start)) + span.write(content);
      at = end;
    }
    return rendered + escapeText(text.slice(at, to));
  }

  /** The next part, or nothing if not even one character fits. Every part is measured as it will be sent. */
  function take(from: number, render: Draw): { part: string; end: number } | undefined {
    // A link may be written shorter than its label, so the window always has room for one that opens it.
    const opening = unbroken.find((span) => span.start <= from && from < span.end);
    const windowEnd = Math.min(text.length, Math.max(from + limit, opening?.end ?? 0));
    let furthest = lastThat((to) => fits(render(from, to)), from, windowEnd);
    while (furthest > from) {
      const end = bestCut(layout, from, furthest);
      if (end <= from) break;
      const part = render(from, from + text.slice(from, end).trimEnd().length);
      if (fits(part)) return { part, end };
      furthest = end - 1;
    }
    return undefined;
  }

  const parts: string[] = [];
  for (let from = skipGap(text, 0, limit); from < text.length; ) {
    // Where the styles alone would fill a message, they give way to the words.
    const next = take(from, styled) ?? take(from, bare);
    if (!next) throw new RangeError(`A limit of ${limit} is too small to hold one character`);
    if (next.part.trim()) parts.push(next.part);
    from = skipGap(text, next.end, limit);
  }
  return parts;
}

/** The highest number in a range that passes, or `low`. */
function lastThat(passes: (value: number) => boolean, low: number, high: number): number {
  if (passes(high)) return high;
  let [good, bad] = [low, high];
  while (bad - good > 1) {
    const middle = Math.floor((good + bad) / 2);
    if (passes(middle)) good = middle;
    else bad = middle;
  }
  return good;
}

function bestCut({ text, unbroken }: Layout, from: number, furthest: number): number {
  if (furthest === text.length) return furthest;
  const nearby = unbroken.filter((span) => span.end > from && span.start < furthest);
  const around = (offset: number) => nearby.find((span) => span.start < offset && offset < span.end);
  const room = (around(furthest)?.start ?? furthest) - from;
  if (room <= 0) return from;

  // The two further code units show whether a break or a grapheme goes on past the last that fits.
  const window = text.slice(from, from + room + 2);
  for (const { pattern, minFill } of BREAKS) {
    const found = [...window.matchAll(pattern)].findLast(({ index }) => index <= room && !around(from + index));
    if (found && found.index >= room * minFill) return from + found.index;
  }
  const graphemeEnd = from + (graphemes.segment(window).containing(room)?.index ?? room);
  if (graphemeEnd > from && !around(graphemeEnd)) return graphemeEnd;
  const isInsidePair = (window.codePointAt(room - 1) ?? 0) > 0xffff;
  return from + room - (isInsidePair ? 1 : 0);
}

/** Skips whitespace, except a line's own indentation where that leaves room for the line. */
function skipGap(text: string, from: number, limit: number): number {
  const rest = text.slice(from);
  const gap = rest.slice(0, rest.length - rest.trimStart().length);
  const indentation = from === 0 || gap.includes('\n') ? gap.length - gap.lastIndexOf('\n') - 1 : 0;
  return from + gap.length - (indentation < limit / 2 ? indentation : 0);
}

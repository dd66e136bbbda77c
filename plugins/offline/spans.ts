/** A stretch of a message, from `start` up to but not including `end`. */
export interface Span {
  start: number;
  end: number;
}

/** Stands in for text that one reader has claimed, so that no other reads it and every offset still holds. */
export const TAKEN = '\uFFFC';

export function spanOf(match: RegExpExecArray): Span {
  return { start: match.index, end: match.index + match[0].length };
}

export function textAt(text: string, span: Span): string {
  return text.slice(span.start, span.end);
}

export function overlaps(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

export function byPosition(a: Span, b: Span): number {
  return a.start - b.start;
}

export function mask(text: string, spans: readonly Span[]): string {
  return spans.reduce(
    (masked, { start, end }) => masked.slice(0, start) + TAKEN.repeat(end - start) + masked.slice(end),
    text,
  );
}

/** The stretches between the matches of a global pattern, without the space around them. */
export function split(text: string, separator: RegExp): Span[] {
  const cuts = [...text.matchAll(separator)].map(spanOf);
  return [...cuts, { start: text.length, end: text.length }].flatMap((cut, index) => {
    const piece = text.slice(cuts[index - 1]?.end ?? 0, cut.start);
    const start = cut.start - piece.trimStart().length;
    return piece.trim() ? [{ start, end: start + piece.trim().length }] : [];
  });
}

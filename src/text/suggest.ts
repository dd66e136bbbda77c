import { distance } from 'fastest-levenshtein';

const fold = (name: string) => name.toLowerCase().replace(/[\s_-]/g, '');

/** The known name that `typed` is most likely a slip for. */
export function closest(typed: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = typed.length > 3 ? 3 : 2;
  for (const name of known) {
    const gap = distance(fold(typed), fold(name));
    if (gap < bestDistance) [best, bestDistance] = [name, gap];
  }
  return best;
}

/** The fix for a name that is not known: the likely one, or else the whole list. */
export function suggest(typed: string, known: Iterable<string>, whenNone = 'Remove it.'): string {
  const names = [...known];
  const likely = closest(typed, names);
  if (likely) return `Did you mean "${likely}"?`;
  return names.length > 0 ? `Use one of: ${names.join(', ')}.` : whenNone;
}

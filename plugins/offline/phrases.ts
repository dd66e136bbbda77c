import type { Span } from './spans.ts';
import { isFiller, likeness, type Word, wordSet, wordsOf } from './words.ts';

export interface PhraseMatch extends Span {
  /** About one for each word that matched, so a longer phrase beats a shorter one. */
  score: number;
}

const MAX_INSERTED_WORDS = 2;
const PARTICLES = wordSet('off out up down over');

/** Where a phrase occurs, allowing for inflections, typos, a word or two put in, and "B of my A" for "A B". */
export function findPhrase(words: readonly Word[], phrase: string): PhraseMatch[] {
  const all = wordsOf(phrase);
  // In "sign in" the last word is part of the meaning.
  const content = all.filter(
    (word, index) => !isFiller(word) || (index === all.length - 1 && /^(?:in|on)$/.test(word.text)),
  );
  const wanted = content.length > 0 ? content : all;
  if (wanted.length === 0) return [];
  const slack = wanted.length === 1 || content.length === 0 ? 0 : all.length - wanted.length + MAX_INSERTED_WORDS;
  const reversible = content.length === 2 && !wanted.some((word) => PARTICLES.has(word.text) || isFiller(word));
  return words.flatMap((word, index) => {
    const window = words.slice(index, index + wanted.length + slack);
    const match = follow(window, wanted) ?? (reversible ? follow(window, wanted.toReversed()) : undefined);
    if (match) return [match];
    const runTogether = all.length > 1 && word.text === all.map((part) => part.text).join('');
    return runTogether ? [{ start: word.start, end: word.end, score: wanted.length }] : [];
  });
}

/** Matches when the window begins with the first wanted word and holds the others in turn. */
function follow(window: readonly Word[], wanted: readonly Word[]): PhraseMatch | undefined {
  let match: PhraseMatch | undefined;
  let found = 0;
  for (const word of window) {
    const next = wanted[found];
    if (!next) break;
    const score = likeness(word, next);
    if (score > 0) {
      match = { start: match?.start ?? word.start, end: word.end, score: (match?.score ?? 0) + score };
      found += 1;
    } else if (!match) {
      return undefined;
    } else if (!isFiller(word)) {
      match.score -= 0.1;
    }
  }
  return found === wanted.length ? match : undefined;
}

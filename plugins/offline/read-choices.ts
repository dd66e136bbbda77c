import type { FieldBrief } from 'switchboard/sdk';
import { cueStrength, cuesOf, onlyPresentsValues } from './cues.ts';
import type { Form, Mention } from './form.ts';
import { findPhrase } from './phrases.ts';
import { findYesOrNo } from './read-yes-no.ts';
import { surroundings } from './sentences.ts';
import { byPosition, mask, overlaps, type Span, spanOf, textAt } from './spans.ts';
import { contentWordsOf, isFiller, isNegation, likeness, spell, wordSet, wordsOf } from './words.ts';

interface Pick extends Span {
  option: string;
  score: number;
}

const EVERYDAY = wordSet('other none yes no low high normal new all both first last good bad');
const PLACES = ['first', 'second', 'third', 'fourth', 'fifth', 'sixth', 'seventh', 'eighth', 'ninth'];
const BY_PLACE = new RegExp(
  `^(?:the |option |number |#){0,2}(?:([1-9])(?:st|nd|rd|th)?|(${PLACES.join('|')}|last))(?: one| option)?(?:,? please)?\\W{0,3}$`,
  'i',
);

/** The options named in a message. `fields` all have the same options. */
export function findChoices(text: string, fields: readonly FieldBrief[], form: Form): Mention[] {
  const options = fields[0]?.options ?? [];
  const asked = fields.some((field) => field === form.asked);
  const found = longest(options.flatMap((option) => occurrences(text, option)));
  const named = found.filter((pick) => isMeant(text, pick, fields, form));
  const standing = (picks: Pick[]) => picks.filter((pick) => !isRuledOut(text, pick));
  const picks = standing(named).length > 0 || !asked ? named : hinted(text, options);
  return standing(picks).map(({ start, end, option }) => ({ start, end, read: () => ({ value: option }) }));
}

/** The more ordinary an option's words are, the more it takes to count them as a pick. */
function isMeant(text: string, pick: Pick, fields: readonly FieldBrief[], form: Form): boolean {
  const asked = fields.some((field) => field === form.asked);
  const misspelt = pick.score < 1;
  if (!isEveryday(pick.option)) return asked || !misspelt;
  const alone = text.length <= 40 && onlyPresentsValues(mask(text, [pick]), form);
  if (wordsOf(pick.option).every(isFiller)) {
    // The option "IT" is not the word "it".
    const verbatim = textAt(text, pick) === pick.option;
    return asked ? alone || verbatim : verbatim && /^\p{Lu}{2,}$/u.test(pick.option);
  }
  if (asked || fields.some((field) => cueStrength(text, pick, field, cuesOf(field, [], form)) > 0)) return true;
  return alone && EVERYDAY.has(spell(pick.option)) && !/^(?:yes|no)$/i.test(pick.option);
}

function occurrences(text: string, option: string): Pick[] {
  const words = wordsOf(text);
  const length = wordsOf(option).length;
  // Options such as "Plan A" and "C++" differ by what word matching leaves out, so the very letters count for more.
  const literal = new RegExp(
    `(?<![\\p{L}\\p{N}'])${option.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}(?![\\p{L}\\p{N}'])`,
    'giu',
  );
  const exact = option.trim() ? [...text.matchAll(literal)] : [];
  return [
    ...exact.map((match) => ({ ...spanOf(match), option, score: length + 0.5 + option.length / 1000 })),
    ...(/\b\p{L}$/u.test(option)
      ? []
      : findPhrase(words, option.replaceAll('_', ' ')).map((match) => ({ ...match, option }))),
  ];
}

function longest(picks: Pick[]): Pick[] {
  const kept: Pick[] = [];
  for (const pick of picks.toSorted((a, b) => b.score - a.score)) {
    if (!kept.some((other) => overlaps(other, pick))) kept.push(pick);
  }
  return kept.sort(byPosition);
}

/** An option that turns up in sentences which are not about it. */
function isEveryday(option: string): boolean {
  return wordsOf(option).every((word) => isFiller(word) || EVERYDAY.has(word.text) || /^\d+$|^.{1,2}$/.test(word.text));
}

/** In answer to the question, an option may be picked by its place, by a word that only it has, or by a yes or no. */
function hinted(text: string, options: readonly string[]): Pick[] {
  const place = BY_PLACE.exec(text.trim());
  if (place && !(place[1] && options.some((option) => /\d/.test(option)))) {
    const option = options.at(place[1] ? Number(place[1]) - 1 : PLACES.indexOf(place[2]?.toLowerCase() ?? ''));
    return option === undefined ? [] : [{ start: 0, end: text.length, option, score: 1 }];
  }
  const answer = findYesOrNo(text);
  const agreed = answer && options.find((option) => option.toLowerCase() === (answer.value ? 'yes' : 'no'));
  if (answer && agreed) return [{ start: answer.start, end: answer.end, option: agreed, score: 1 }];
  const words = wordsOf(text);
  return words.flatMap((word) => {
    if (isFiller(word) && words.length > 1) return [];
    const owners = options.filter((option) => wordsOf(option).some((own) => likeness(word, own) > 0));
    const [option] = owners;
    return option !== undefined && owners.length === 1 ? [{ start: word.start, end: word.end, option, score: 1 }] : [];
  });
}

/** "Not the blue one", but not "no, blue". */
function isRuledOut(text: string, pick: Pick): boolean {
  const { before } = surroundings(text, pick);
  const last = contentWordsOf(before).at(-1);
  return last !== undefined && isNegation(last) && !/^no \S/i.test(before);
}

import type { FieldBrief } from 'switchboard/sdk';
import { cuesOf } from './cues.ts';
import { isMoney, isPlainCount } from './field-traits.ts';
import type { Form, Mention, Outcome } from './form.ts';
import { byPosition, type Span, spanOf } from './spans.ts';
import { contentWordsOf, isFiller, spell, type Word, wordSet, wordsOf } from './words.ts';

const SMALL = `zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen
  seventeen eighteen nineteen`.split(/\s+/);
const TENS = 'twenty thirty forty fifty sixty seventy eighty ninety'.split(' ');
const SCALES: Record<string, number> = { dozen: 12, hundred: 100, k: 1000, thousand: 1000, million: 1_000_000 };

const SCALE = '(?:dozen|hundred|thousand|million)';
const BELOW_100 = `(?:(?:${TENS.join('|')})(?:[ -](?:${SMALL.slice(1, 10).join('|')}))?|${SMALL.join('|')})\\b`;
const SPELT = `(?:${BELOW_100}|a(?= ${SCALE}))(?: ${SCALE}(?:(?: and)? ${BELOW_100})?){0,4}(?: and a half)?`;
const CURRENCY = '(?:[$€£¥₹]|usd|eur|gbp|dollars?|euros?|pounds?|bucks|quid)';

// Digits that touch letters, or that a dash, slash or colon joins to more, belong to an id, a time or a range.
const NUMBER = new RegExp(
  String.raw`(?<![\w#/.+]|\w-|\d[,:])(?<sign>-|minus )?(?<prefix>${CURRENCY} ?)?` +
    String.raw`(?:(?<digits>\d{1,15}(?:[.,]\d{1,6}){0,5}|\.\d{1,6})(?<scale>k| ${SCALE})?|(?<spelt>${SPELT}))` +
    String.raw`(?<suffix> ?${CURRENCY})?(?:x|kg|km|cm|mm|gb|h|hrs?|lbs?)?(?![\w/]|[-:.,]\d| ?(?:[ap]\.?m\b|o'clock))`,
  'gi',
);
const PRONOUN_ONE = /\b(?:the|this|that|which|no|any|an?|new|other|first|second|last) $/i;
const LABELLED = /\b(?:number|no|id|ref|code|invoice|receipt|ticket|room|floor|flight|line|page|model)\W{1,2}$/i;
const NOT_NOUNS = wordSet(
  'not instead actually sorry each total altogether if because make meant mean say only approx',
);

export function findNumbers(text: string, form: Form): Mention[] {
  const fields = form.fields.filter((field) => field.type === 'number');
  const cues = new Map(fields.map((field) => [field, cuesOf(field, [], form)]));
  const numbers = [...text.matchAll(NUMBER)].flatMap((match): Mention[] => {
    const span = spanOf(match);
    const { spelt, prefix, suffix } = match.groups ?? {};
    const before = text.slice(Math.max(0, span.start - 30), span.start);
    if (
      spelt?.toLowerCase() === 'one' &&
      (PRONOUN_ONE.test(before) || /^ (?:sec|moment|more thing)/i.test(text.slice(span.end)))
    ) {
      return [];
    }
    const affinity = (field: FieldBrief): number => {
      if ((prefix || suffix) && isMoney(field)) return 3;
      if (prefix || suffix) return fields.some(isMoney) ? -Infinity : 0;
      if (/\bat $/i.test(before)) return -Infinity;
      const noun = nounBeside(text, span);
      if (!noun || noun.words.some((word) => cues.get(field)?.has(word.stem))) return 0;
      // The word before a bare sum is mostly a verb, as in "refund 40".
      const fits = noun.counted ? isPlainCount(field) : isMoney(field) && !LABELLED.test(before);
      return fits ? 0 : -Infinity;
    };
    return [{ ...span, affinity, read: () => outcomeOf(match) }];
  });
  return [...numbers, ...findZeros(text, form)].sort(byPosition);
}

/** "No children", and "none" in answer to a question, are 0. */
function findZeros(text: string, form: Form): Mention[] {
  const counted = form.fields
    .filter((field) => field.type === 'number')
    .flatMap((field) => contentWordsOf(spell(field.key)));
  const words = wordsOf(text);
  return words
    .filter((word, index) => {
      if (word.text === 'none') return index === 0 && form.asked?.type === 'number';
      const noun = words[index + 1];
      return word.text === 'no' && noun?.start === word.end + 1 && counted.some(({ text }) => text === noun.text);
    })
    .map(({ start, end }) => ({ start, end, read: () => ({ value: 0 }) }));
}

/** What a number counts ("3 red chairs") or labels ("floor 3"), if anything. */
function nounBeside(text: string, span: Span): { words: Word[]; counted: boolean } | undefined {
  const isNoun = (word?: Word) => word !== undefined && !isFiller(word) && !NOT_NOUNS.has(word.text);
  const next = wordsOf(/^[ -]\p{L}+(?: \p{L}+)?/u.exec(text.slice(span.end, span.end + 40))?.[0] ?? '');
  const previous = wordsOf(/[\p{L}']+:? $/u.exec(text.slice(Math.max(0, span.start - 30), span.start))?.[0] ?? '');
  if (isNoun(next[0])) return { words: [...previous, ...next], counted: true };
  return isNoun(previous[0]) ? { words: [...previous, ...next], counted: false } : undefined;
}

function outcomeOf({ 0: words, groups = {} }: RegExpExecArray): Outcome {
  const scale = SCALES[groups.scale?.trim().toLowerCase() ?? ''] ?? 1;
  const size = groups.spelt ? fromWords(groups.spelt) : fromDigits(groups.digits ?? '');
  if (Number.isNaN(size)) return { problem: `I can't tell what number "${words}" is.` };
  const value = scale === 1 ? size : Number((size * scale).toPrecision(15));
  return { value: groups.sign && value !== 0 ? -value : value };
}

/** A comma before three digits groups thousands, and a lone full stop is a decimal point. */
function fromDigits(digits: string): number {
  if (/^\d{1,3}(?:,\d{3})+(?:\.\d+)?$/.test(digits)) return Number(digits.replaceAll(',', ''));
  if (/^\d+,\d\d?$|^\d{1,3}(?:\.\d{3})+,\d\d?$|^\d{1,3}(?:\.\d{3}){2,}$/.test(digits)) {
    return Number(digits.replaceAll('.', '').replace(',', '.'));
  }
  return Number(digits);
}

function fromWords(spelt: string): number {
  let total = 0;
  let group = 0;
  for (const word of spelt.toLowerCase().split(/[ -]/)) {
    const scale = SCALES[word];
    if (scale === undefined) {
      group += worthOf(word);
    } else if (scale < 1000) {
      group = (group || 1) * scale;
    } else {
      total += (group || 1) * scale;
      group = 0;
    }
  }
  return total + group;
}

/** A word that only joins others, such as "and", adds nothing. */
function worthOf(word: string): number {
  if (word === 'half') return 0.5;
  return TENS.includes(word) ? (TENS.indexOf(word) + 2) * 10 : Math.max(0, SMALL.indexOf(word));
}

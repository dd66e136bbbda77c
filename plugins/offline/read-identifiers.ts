import type { FieldBrief } from 'switchboard/sdk';
import { isIdentifier, isName } from './field-traits.ts';
import { type Finding, type Form, isFilled } from './form.ts';
import { surroundings } from './sentences.ts';
import { type Span, spanOf, textAt } from './spans.ts';
import { contentWordsOf, spell, wordSet, wordsOf } from './words.ts';

const TOKEN = /(?<![\w$€£@+/-]|\d[.,:])(?=[\w-]{0,40}\d)[a-z\d][\w-]{0,40}(?<!-)(?![\w@/-]|[.,:]\d)/gi;
const DAY_OR_TIME = /^(?:\d{1,2}(?:st|nd|rd|th|am|pm)|\d{4}-\d\d-\d\d)$/i;
const PLAINLY_A_CODE = /^[a-z]{1,5}-\d{3,}$/i;
const MAX_TOKENS = 24;
const GENERIC = wordSet('id number no num code ref reference actually');
const CODE_MARK = /(?:#|\b(?:id|ref|reference|code)(?: is|:)? )$/i;
const CORRECTION = /^(?:(?:no|sorry|oops|actually)\W{1,3})+(?:it's|it is|i meant|make (?:it|that))? ?$/i;
const PREPOSITION = /\b(?:for|of|on|in|at|by|from|about|with|a|an) $/i;

/** Codes such as AB-1042 for text fields: after a word that names the field, or in answer to its question. */
export function findIdentifiers(text: string, form: Form): Finding[] {
  const fields = form.fields.filter((field) => field.type === 'text' && !isName(field));
  let tokens = [...text.matchAll(TOKEN)]
    .slice(0, MAX_TOKENS)
    .filter((match) => !DAY_OR_TIME.test(match[0]))
    .map(spanOf);
  const take = (field: FieldBrief, token: Span | undefined): Finding[] => {
    if (!token) return [];
    tokens = tokens.filter((other) => other !== token);
    return [{ ...token, field, outcome: { value: textAt(text, token) }, cued: true }];
  };
  const named = fields.flatMap((field) =>
    take(
      field,
      tokens.findLast((token) => isNamed(text, token, field, form)),
    ),
  );
  const { asked } = form;
  if (form.justStarted && named.length === 0) {
    // In the request itself, something like AB-1042 needs no cue if the form has only one place for it.
    const [place, ...others] = fields.filter(isIdentifier);
    const plain = tokens.filter((token) => PLAINLY_A_CODE.test(textAt(text, token)));
    if (place && others.length === 0 && plain.length === 1 && !isFilled(form, place)) return take(place, plain[0]);
  }
  if (!asked || !fields.includes(asked) || !isIdentifier(asked) || named.some(({ field }) => field === asked)) {
    return named;
  }
  const codes = tokens.filter((token) => token.end - token.start >= 3 && !isPartOfCode(text, token));
  return codes.length === 1 ? [...named, ...take(asked, codes[0])] : named;
}

/** "SW1A 1AA" and "AB 1234" are each one code, to be taken whole. */
function isPartOfCode(text: string, token: Span): boolean {
  const { before, after } = surroundings(text, token);
  return /\b(?!ID )[A-Z\d]{2,} $/.test(before) || /^ [A-Z\d]{2,}\b/.test(after);
}

function isNamed(text: string, token: Span, field: FieldBrief, form: Form): boolean {
  if (!standsAsCode(text, token, field, form)) return false;
  const { before } = surroundings(text, token);
  const noun = contentWordsOf(before).findLast((word) => !GENERIC.has(word.text))?.stem;
  const own = contentWordsOf(spell(field.key)).map((word) => word.stem);
  if (noun !== undefined && own.includes(noun)) return true;

  // Vaguer cues will do when the form has only one place for a code.
  const places = form.fields.filter((other) => other.type === 'text' && isIdentifier(other));
  if (places.length !== 1 || places[0] !== field) return false;
  if (CODE_MARK.test(before)) return true;
  const code = textAt(text, token);
  const earlier = text.slice(0, token.start);
  if (isFilled(form, field)) {
    return CORRECTION.test(earlier) && (/\p{L}/u.test(code) || form.recent.join() === field.key);
  }
  const referredBack = /^it(?:'s| is) $/i.test(before) && wordsOf(earlier).some((word) => own.includes(word.stem));
  return code.length >= 3 && (referredBack || contentWordsOf(form.name).some((word) => word.stem === noun));
}

/** Rules out counts ("2 weeks"), objects of a preposition ("for 300") and pieces of a longer answer. */
function standsAsCode(text: string, token: Span, field: FieldBrief, form: Form): boolean {
  const { before, after } = surroundings(text, token);
  const code = textAt(text, token);
  const wordFollows = /^ \p{L}/u.test(after);
  if (isPartOfCode(text, token) || PREPOSITION.test(before)) return false;
  if (isIdentifier(field)) return !(wordFollows && /^\d{1,2}$/.test(code));
  return field !== form.asked && !wordFollows && /\p{L}|\d{3}/u.test(code);
}

import type { FieldBrief } from 'switchboard/sdk';
import { isIdentifier, isName } from './field-traits.ts';
import { type Finding, type Form, isFilled } from './form.ts';
import { surroundings } from './sentences.ts';
import { type Span, spanOf, textAt } from './spans.ts';
import { contentWordsOf, spell, wordSet } from './words.ts';

const TOKEN = /(?<![\w$€£@+/-]|\d[.,:])(?=[\w-]{0,40}\d)[a-z\d][\w-]{0,40}(?<!-)(?![\w@/-]|[.,:]\d)/gi;
const DAY_OR_TIME = /^(?:\d{1,2}(?:st|nd|rd|th|am|pm)|\d{4}-\d\d-\d\d)$/i;
const GENERIC = wordSet('id number no num code ref reference');

/** Codes such as AB-1042 for text fields: after a word that names the field, or in answer to its question. */
export function findIdentifiers(text: string, form: Form): Finding[] {
  const fields = form.fields.filter((field) => field.type === 'text' && !isName(field));
  let tokens = [...text.matchAll(TOKEN)].filter((match) => !DAY_OR_TIME.test(match[0])).map(spanOf);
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
  if (!asked || !fields.includes(asked) || !isIdentifier(asked) || named.some(({ field }) => field === asked))
    return named;
  const codes = tokens.filter((token) => token.end - token.start >= 3 && !isPartOfCode(text, token));
  return codes.length === 1 ? [...named, ...take(asked, codes[0])] : named;
}

/** "SW1A 1AA" and "AB 1234" are each one code, to be taken whole. */
function isPartOfCode(text: string, token: Span): boolean {
  const { before, after } = surroundings(text, token);
  return /\b[A-Z\d]{2,} $/.test(before) || /^ [A-Z\d]{2,}\b/.test(after);
}

function isNamed(text: string, token: Span, field: FieldBrief, form: Form): boolean {
  const { before, after } = surroundings(text, token);
  const code = textAt(text, token);
  if (isPartOfCode(text, token) && !/\bID $/.test(before)) return false;
  // A field that may hold prose is given a code only unprompted: otherwise the whole answer is its value.
  if (!isIdentifier(field) && (field === form.asked || /^ \p{L}/u.test(after) || !/\p{L}|\d{3}/u.test(code)))
    return false;
  if (/^\d{1,2}$/.test(code) && /^ \p{L}/u.test(after)) return false;
  if (/\b(?:for|of|on|in|at|by|from|about|with|a|an) $/i.test(before)) return false;
  const own = contentWordsOf(spell(field.key));
  const leading = contentWordsOf(before);
  const noun = leading.findLast((word) => !GENERIC.has(word.text) && !/^(?:change|actually)$/.test(word.text));
  if (noun && own.some((word) => word.stem === noun.stem)) return true;
  const onlyOne = form.fields.filter((other) => other.type === 'text' && isIdentifier(other));
  if (onlyOne.length !== 1 || onlyOne[0] !== field) return false;
  if (/(?:#|\b(?:id|ref|reference|code)(?: is|:)? )$/i.test(before)) return true;
  const corrected = /^(?:(?:no|sorry|oops|actually)\W{1,3})+(?:it's|it is|i meant|make (?:it|that))? ?$/i.test(
    text.slice(0, token.start),
  );
  if (isFilled(form, field)) return corrected && /\p{L}/u.test(code);
  return code.length >= 3 && noun !== undefined && contentWordsOf(form.name).some((word) => word.stem === noun.stem);
}

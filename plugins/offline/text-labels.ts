import type { FieldBrief } from 'switchboard/sdk';
import { isIdentifier, isOwnName, isProse, isReason } from './field-traits.ts';
import { type Form, isFilled } from './form.ts';
import { takesBack } from './sentences.ts';
import { overlaps, type Span, spanOf, TAKEN } from './spans.ts';
import { spell } from './words.ts';

/** Words that announce a text field's value, such as "my name is". The value begins where they end. */
export type Label = Span & { field: FieldBrief };

const INTRODUCTION = /\b(?:[Ii]'m|[Ii] am|[Tt]his is) (?=\p{Lu}\p{Ll}+(?: \p{Lu}|[,.!]| and | from |$))/u;
const BECAUSE = /\b(?:because(?: of)?|due to) /i;

export function findLabels(text: string, form: Form): Label[] {
  const labels: Label[] = [];
  const add = (field: FieldBrief, pattern: RegExp) => {
    const match = pattern.exec(text);
    if (!match || labels.some((label) => label.field === field || overlaps(label, spanOf(match)))) return;
    const rest = text.slice(spanOf(match).end);
    if (rest.startsWith(TAKEN) || /^(?:not|wrong|incorrect)\b/i.test(rest)) return;
    if (isIdentifier(field) && !/^\S*(?: \S*)?\d/.test(rest) && !match[0].includes(':')) return;
    // In the middle of a story, "the address is hard to find" tells about a field without giving its value.
    const inStory = form.asked !== undefined && form.asked !== field && isProse(form.asked) && !takesBack(text);
    if (inStory && isProse(field) && / (?:is|are|was) $/i.test(match[0]) && /^\p{Ll}/u.test(rest)) return;
    labels.push({ ...spanOf(match), field });
  };
  const fields = form.fields.filter((field) => field.type === 'text');
  const nouns = fields.flatMap((field) => nounsFor(field, form.fields).map((noun) => ({ field, noun })));
  for (const { field, noun } of nouns.sort((a, b) => b.noun.length - a.noun.length)) add(field, announcing(noun));
  for (const field of fields) {
    // These are also ordinary words, so they never replace a value or cut into the answer to another question.
    if (isFilled(form, field) || form.asked?.type === 'text') continue;
    if (isOwnName(field)) add(field, INTRODUCTION);
    if (isReason(field) && !labels.some((label) => isReason(label.field))) add(field, BECAUSE);
  }
  return labels;
}

/** What people may call a field: its key, the noun in its question, and a part of its key that no other field has. */
function nounsFor(field: FieldBrief, fields: readonly FieldBrief[]): string[] {
  const key = spell(field.key);
  const others = fields.filter((other) => other !== field).flatMap((other) => spell(other.key).split(' '));
  const parts = [key.split(' ').at(-1) ?? key, key.replace(/ (?:name|text|details)$/, '')];
  const asked = /\bwhat(?:'s| is) (?:your|the) ([\p{L} ]{2,30})\?/iu.exec(field.ask ?? '')?.[1];
  const own = parts.filter((part) => !others.includes(part) && part !== 'name');
  const named = isOwnName(field) ? ['name'] : key.endsWith(' name') && !others.includes('name') ? ['(?<!my )name'] : [];
  return [...new Set([key, ...own, ...named, ...(asked ? [asked.toLowerCase()] : [])])].filter(Boolean);
}

function announcing(noun: string): RegExp {
  const label = noun.replace(/ (?!\))/g, '[ _-]?');
  const owner = '(?:my|the|our|his|her|their)';
  return new RegExp(
    `\\b(?:(?:change|set|update|make) (?:${owner} )?${label} (?:to )?` +
      `|(?:${owner} )?${label} ?[:=]\\s{0,3}` +
      `|(?:${owner} |(?<=^|[,.;\\n] ?|and |actually ))${label}(?:'s| is| are| was| should be| will be) (?:actually )?)`,
    'i',
  );
}

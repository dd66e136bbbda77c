import type { FieldBrief } from 'switchboard/sdk';
import { spell } from './words.ts';

// What a field is for, judged by the everyday English of its key, question and description.

function wording(field: FieldBrief): string {
  return `${spell(field.key)}. ${field.ask ?? ''} ${field.description ?? ''}`.toLowerCase();
}

export function isMoney(field: FieldBrief): boolean {
  return /\b(?:amount|cost|price|budget|fee|salary|spend|spent|paid|how much|dollars|euros|usd|eur|gbp)\b|[$€£]/.test(
    wording(field),
  );
}

/** A count that does not say of what, so that "3 chairs" may be meant for it. */
export function isPlainCount(field: FieldBrief): boolean {
  return /^(?:quantity|qty|count|number|units|items)$/.test(spell(field.key));
}

export function looksBack(field: FieldBrief): boolean {
  return isBirthday(field) || /\b(?:did|was|were|happened|occurred|since when)\b/.test(wording(field));
}

export function isBirthday(field: FieldBrief): boolean {
  return /\b(?:birth|birthdate|born|dob)\b/.test(wording(field));
}

export function isName(field: FieldBrief): boolean {
  return (
    /(?:\b|sur|first|last|full)name$/.test(spell(field.key)) || /^who\b|\byour (?:full )?name\b/i.test(field.ask ?? '')
  );
}

/** The name of the person who is writing. */
export function isOwnName(field: FieldBrief): boolean {
  return /^(?:your |full ?)?name$/.test(spell(field.key)) || /\byour (?:full )?name\b/i.test(field.ask ?? '');
}

export function isIdentifier(field: FieldBrief): boolean {
  const noun = '(?:id|number|no|num|code|ref|reference|serial|tag|sku|plate)';
  return new RegExp(`\\b${noun}$`).test(spell(field.key)) || new RegExp(`\\b${noun}\\?`, 'i').test(field.ask ?? '');
}

/** Text that may be anything at all. */
export function isProse(field: FieldBrief): boolean {
  return field.type === 'text' && !isName(field) && !isIdentifier(field);
}

export function isReason(field: FieldBrief): boolean {
  return /\b(?:reason|why|purpose|justification|motivation|cause)\b|\bwhat\b.{0,40} for\?/.test(wording(field));
}

export function takesQuestion(field: FieldBrief): boolean {
  return /\b(?:question|query|enquiry|inquiry|like to (?:know|ask))\b/.test(wording(field));
}

/** A yes that commits the person to something, which is never read into other words. */
export function isConsent(field: FieldBrief): boolean {
  return /\b(?:confirm|agree|accept|approv|consent|submit|proceed|go ahead|correct\b|right\?|sure\b|shall i)/.test(
    wording(field),
  );
}

const OPENS = /\b(?:start|begin|first|from|arriv|check(?:ing)?[ -]?in|pick[ -]?up)/;
const CLOSES = /\b(?:end(?:s|ing)?|last|until|finish|return|back|check(?:ing)?[ -]?out)\b|^to\b/;

/** The date field that opens the range which this one closes, if it closes one. */
export function rangeStartOf(field: FieldBrief, fields: readonly FieldBrief[]): FieldBrief | undefined {
  const dates = fields.filter((other) => other.type === 'date');
  const previous = dates[dates.indexOf(field) - 1];
  if (!previous || isBirthday(previous) || isBirthday(field)) return undefined;
  const follows = OPENS.test(wording(previous)) && !OPENS.test(spell(field.key));
  return follows || CLOSES.test(wording(field)) ? previous : undefined;
}

export function rangeRole(field: FieldBrief, fields: readonly FieldBrief[]): 'opens' | 'closes' | undefined {
  if (rangeStartOf(field, fields)) return 'closes';
  return fields.some((other) => rangeStartOf(other, fields) === field) ? 'opens' : undefined;
}

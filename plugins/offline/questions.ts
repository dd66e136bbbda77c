import type { FieldBrief } from 'switchboard/sdk';
import { isDay, spellDay, WEEKDAYS, weekdayOf } from './calendar.ts';
import type { Entry } from './form.ts';
import { listOf, spell } from './words.ts';

const SHOWN_LIMIT_CHARS = 200;

export function labelOf(field: FieldBrief): string {
  return spell(field.key);
}

export function questionFor(field: FieldBrief): string {
  const question = field.ask?.trim() || questionFromKey(field);
  const options = field.type === 'choice' ? (field.options ?? []) : [];
  const listed = options.every((option) => option.length > 2 && question.toLowerCase().includes(option.toLowerCase()));
  return listed ? question : `${question} Choose from ${listOf(options, 'or')}.`;
}

function questionFromKey(field: FieldBrief): string {
  const label = labelOf(field);
  if (field.type === 'boolean') {
    const [, verb, rest] = /^(is|has|needs?|wants?) (.+)/.exec(label) ?? [];
    if (verb === 'is') return `Is it ${rest}? (yes or no)`;
    if (verb) return `Do you ${verb === 'has' ? 'have' : verb.replace(/s$/, '')} ${rest}? (yes or no)`;
    return `${capitalise(label)}? (yes or no)`;
  }
  const counted = field.type === 'number' ? /^(?:num|number of) (.+)/.exec(label)?.[1] : undefined;
  if (counted) return `How many ${counted}?`;
  if (/[^su]s$/.test(label)) return field.type === 'number' ? `How many ${label}?` : `What are the ${label}?`;
  return `What is the ${label}?`;
}

const EXPECTED: Record<FieldBrief['type'], string> = {
  date: 'I need an exact day, such as "14 March" or "next Friday".',
  number: 'I need a number, such as 3.',
  email: 'I need an email address, such as name@example.com.',
  phone: 'I need a phone number, in digits.',
  boolean: 'I need a yes or a no.',
  choice: "That isn't one of the options.",
  text: "I couldn't find an answer in that.",
};

/** What to say when an answer held nothing for the field. */
export function expectationOf(field: FieldBrief): string {
  return EXPECTED[field.type];
}

/** "first day: Wednesday 1 July 2026". The weekday lets the person catch a date that was misread. */
export function describeEntry({ key, value }: Pick<Entry, 'key' | 'value'>): string {
  if (typeof value === 'boolean') return `${spell(key)}: ${value ? 'yes' : 'no'}`;
  if (isDay(value)) return `${spell(key)}: ${WEEKDAYS[weekdayOf(value)]} ${spellDay(value)}`;
  return `${spell(key)}: ${shorten(String(value))}`;
}

export function shorten(text: string, limit = SHOWN_LIMIT_CHARS): string {
  const line = text.replace(/\s+/g, ' ').trim();
  return line.length > limit ? `${line.slice(0, limit).toWellFormed()}…` : line;
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function asSentence(text: string): string {
  return /[.!?…]$/.test(text) ? text : `${text}.`;
}

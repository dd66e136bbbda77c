import type { Json } from '../../sdk/json.ts';
import { GuardedRegExp } from '../../text/guarded-regexp.ts';
import { instantOf, localTime } from '../../time/local-time.ts';
import { flag } from '../../yaml/shapes.ts';
import type { FieldDefinition } from '../definition/schema.ts';

const MAX_TEXT_LENGTH = 10_000;
const EMAIL = /^[^\s@<>(),;:"]+@(?:[\p{L}\p{N}-]+\.)+\p{L}[\p{L}\p{N}-]+$/u;
const WHOLE_PERIOD = /\b(?:this|next|last) (?:week|month|year)\b/i;

/** A reason is for the person, and follows the value: "… is not a number". */
export type Checked = { value: Json } | { reason: string };

/** Checks what a model heard against a field, and gives it its one normal form. */
export async function checkValue(
  field: FieldDefinition,
  given: Json,
  clock: { now: Date; timezone: string },
): Promise<Checked> {
  if (typeof given === 'object') return { reason: 'is not a single value' };
  const text = String(given).trim();
  if (!text) return { reason: 'is empty' };
  if (text.length > MAX_TEXT_LENGTH) return { reason: `is longer than ${MAX_TEXT_LENGTH} characters` };

  switch (field.type) {
    case 'text':
      return checkText(field, text);
    case 'number':
      return checkNumber(field, typeof given === 'number' ? given : readNumber(text));
    case 'boolean':
      return valueOr(flag.safeParse(text).data, 'is not a yes or a no');
    case 'date':
      return checkDate(text, clock);
    case 'email':
      return valueOr(readEmail(text), 'is not an email address');
    case 'phone':
      return valueOr(readPhone(text), 'is not a phone number');
    case 'choice':
      return valueOr(readChoice(text, field.options), `is not one of: ${field.options?.join(', ')}`);
  }
}

const valueOr = (value: Json | undefined, reason: string): Checked => (value === undefined ? { reason } : { value });

function checkText({ pattern, description }: FieldDefinition, text: string): Checked {
  try {
    if (!pattern || new GuardedRegExp(pattern).test(text)) return { value: text };
  } catch {
    // The pattern gave up on this text, which is no match.
  }
  return { reason: `is not in the expected form${description ? ` (${description})` : ''}` };
}

const readEmail = (text: string) => (text.length <= 254 && EMAIL.test(text) ? text.toLowerCase() : undefined);

/** The "(0)" after a country's code is not dialled. */
function readPhone(text: string): string | undefined {
  const digits = text.replace(/^(\+\d+) ?\(0\)/, '$1').replace(/[\s().-]/g, '');
  return /^\+?\d{7,15}$/.test(digits) ? digits : undefined;
}

/** Case and accents count only where two options differ in nothing else. */
function readChoice(text: string, options: string[] = []): string | undefined {
  if (options.includes(text)) return text;
  return options.find((option) => option.localeCompare(text, 'en', { sensitivity: 'base' }) === 0);
}

/** A comma counts only between groups of three digits: "1,5" could mean either of two numbers. */
function readNumber(text: string): number {
  const bare = text.replace(/\s?\p{Sc}\s?/u, '');
  return /^[+-]?(?:\d{1,3}(?:,\d{3})+|\d*)(?:\.\d+)?$/.test(bare) && /\d/.test(bare)
    ? Number(bare.replaceAll(',', ''))
    : Number.NaN;
}

function checkNumber({ min, max }: FieldDefinition, value: number): Checked {
  if (!Number.isFinite(value)) return { reason: 'is not a number' };
  if (min !== undefined && value < min) return { reason: `is less than ${min}` };
  if (max !== undefined && value > max) return { reason: `is more than ${max}` };
  return { value };
}

async function checkDate(text: string, { now, timezone }: { now: Date; timezone: string }): Promise<Checked> {
  const iso = /^(\d{4}-\d\d-\d\d)(?:T|$)/.exec(text)?.[1];
  if (iso) return valueOr(new Date(iso).toJSON()?.startsWith(iso) ? iso : undefined, 'is not a date on the calendar');

  const [, first, second] = /^(\d\d?)[/.-](\d\d?)(?:[/.-]\d+)?$/.exec(text) ?? [];
  if (Number(first) <= 12 && Number(second) <= 12 && Number(first) !== Number(second)) {
    return { reason: 'could be read with the day or the month first, so please name the month' };
  }

  const { parse } = await import('chrono-node/en');
  // Counted from the start of the local day, today's date is not taken for one that has passed.
  const reference = { instant: instantOf(localTime(now, timezone).date, 'UTC'), timezone: 0 };
  const [found, ...others] = parse(text.slice(0, 200), reference, {
    forwardDate: !/\b(last|ago|yesterday)\b/i.test(text),
  });
  const namesDay = found?.start.isCertain('weekday') || (found?.start.isCertain('day') && !WHOLE_PERIOD.test(text));
  if (!found || !namesDay || found.end || others.length > 0) return { reason: 'is not one exact date' };
  const part = (name: 'year' | 'month' | 'day') => String(found.start.get(name)).padStart(2, '0');
  return { value: `${part('year')}-${part('month')}-${part('day')}` };
}

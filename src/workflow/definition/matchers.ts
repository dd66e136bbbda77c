import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { isRecord, type Json } from '../../sdk/json.ts';
import { excerpt } from '../../text/clip.ts';
import { GuardedRegExp } from '../../text/guarded-regexp.ts';
import { instantOf } from '../../time/local-time.ts';
import { closed, flag, text } from '../../yaml/shapes.ts';
import { asText } from './template.ts';

const ISO_DATE = /^\d{4}-\d\d-\d\d/;

const bound = text.refine(
  (value) => instantOf(value, 'UTC') !== undefined || !Number.isNaN(asNumber(value)),
  'This cannot be compared. Give a number, or a date like 2026-07-01.',
);

const pattern = text.refine((source) => {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}, 'This is not a valid regular expression. Check its brackets and backslashes.');

/** One language for `data` guards and for a scenario's `data` assertions. A bare value means `equals`. */
export const matcherSchema = z
  .preprocess(
    (written) => (isRecord(written) ? written : { equals: written }),
    closed({
      equals: z.json().optional(),
      greater_than: bound.optional(),
      less_than: bound.optional(),
      contains: text.optional(),
      not_contains: text.optional(),
      matches: pattern.optional(),
      exists: flag.optional(),
    }).refine((matcher) => Object.keys(matcher).length > 0, {
      error: 'This tests nothing. Give a value, or a matcher such as contains.',
      when: ({ issues }) => issues.length === 0,
    }),
  )
  .meta({ shorthand: { not: { type: 'object' } } });

export type Matcher = z.output<typeof matcherSchema>;

export interface Verdict {
  passed: boolean;
  reason: string;
}

/** Text matchers look at both the value and the words that it came from. */
export function match(key: string, entry: { value: Json; words?: string } | undefined, matcher: Matcher): Verdict {
  const value = entry?.value;
  const texts = entry ? [asText(value), entry.words ?? asText(value)] : [];
  const holds = (part: string) => texts.some((whole) => whole.toLowerCase().includes(part.toLowerCase()));

  const { equals, greater_than, less_than, contains, not_contains, matches, exists } = matcher;
  const passed =
    (equals === undefined || same(value, equals)) &&
    (greater_than === undefined || compare(value, greater_than) > 0) &&
    (less_than === undefined || compare(value, less_than) < 0) &&
    (contains === undefined || holds(contains)) &&
    (not_contains === undefined || !holds(not_contains)) &&
    (matches === undefined || texts.some((whole) => new GuardedRegExp(matches).test(whole))) &&
    (exists === undefined || exists === (entry !== undefined));

  const actual = entry ? `is ${excerpt(JSON.stringify(value), 200)}` : 'has no value';
  return {
    passed,
    reason: `${key} ${actual}, which ${passed ? 'meets' : 'does not meet'} ${describeMatcher(matcher)}`,
  };
}

export function describeMatcher(matcher: Matcher): string {
  const operand = (name: string, value: unknown) => (name.endsWith('_than') ? value : JSON.stringify(value));
  return Object.entries(matcher)
    .map(([name, value]) => `${name} ${operand(name, value)}`)
    .join(' and ');
}

function asNumber(value: Json | undefined): number {
  if (typeof value === 'string' && value.trim()) return Number(value);
  return typeof value === 'number' ? value : Number.NaN;
}

/** NaN, which fails every comparison, unless both are numbers or both are dates. */
export function compare(value: Json | undefined, limit: string): number {
  if (!ISO_DATE.test(limit)) return asNumber(value) - asNumber(limit);
  return Number(instantOf(asText(value), 'UTC')) - Number(instantOf(limit, 'UTC'));
}

/** YAML does not make its author choose between 50 and "50", or between yes and true, so neither does this. */
function same(actual: Json | undefined, expected: Json): boolean {
  if (typeof actual === 'number') return actual === asNumber(expected);
  if (typeof actual === 'boolean') return actual === flag.safeParse(expected).data;
  if (typeof actual === 'string' && typeof expected !== 'object') return actual === String(expected);
  return isDeepStrictEqual(actual, expected);
}

import type { z } from 'zod';
import { isRecord } from '../sdk/json.ts';
import { suggest } from '../text/suggest.ts';
import type { Place } from './place.ts';
import type { KeyPath } from './problems.ts';

const WANTED: Record<string, [what: string, fix: string]> = {
  string: ['text', 'Put the value in double quotes.'],
  number: ['a number', 'Write digits only, with a point for decimals.'],
  integer: ['a whole number', 'Write digits only.'],
  boolean: ['true or false', 'Write true or false.'],
  array: ['a list', 'Write it as [one, two], or one item a line after "- ".'],
  object: ['a mapping', 'Write "key: value" lines, indented below it.'],
};
const SAME_AS: Record<string, string> = { int: 'integer', record: 'object' };

/** The value itself is never quoted, since it may be a secret. */
export function reportWrongType(place: Place, type: string): undefined {
  const [what, fix] = WANTED[SAME_AS[type] ?? type] ?? [type, 'Change the value.'];
  place.error(`This must be ${what}`, fix);
}

/** Parses a value, and reports each fault at its own line. */
export function checkShape<T>(schema: z.ZodType<T>, value: unknown, place: Place): T | undefined {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  // Unknown keys first: a misspelt one explains a missing one.
  const isUnknownKey = (issue: z.core.$ZodIssue) => Number(issue.code === 'unrecognized_keys');
  for (const issue of result.error.issues.toSorted((a, b) => isUnknownKey(b) - isUnknownKey(a))) {
    report(issue, place.at(...pathOf(issue)));
  }
  return undefined;
}

/** Like `checkShape`, but drops what is faulty and gives the rest, so that later checks still find their own faults. */
export function salvageShape<T>(schema: z.ZodType<T>, value: unknown, place: Place): T | undefined {
  const whole = checkShape(schema, value, place);
  if (whole !== undefined) return whole;

  const rest = structuredClone(value);
  for (;;) {
    const result = schema.safeParse(rest);
    if (result.success) return result.data;
    const faulty = result.error.issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys' ? issue.keys.map((key) => [...pathOf(issue), key]) : [pathOf(issue)],
    );
    const dropped = faulty.flatMap((path) => dropNearestKey(rest, path) ?? []);
    if (dropped.length === 0) return undefined;
    for (const { path } of dropped) place.at(...path).explain();
  }
}

function dropNearestKey(value: unknown, [key, ...below]: KeyPath): { path: KeyPath } | undefined {
  if (key === undefined || !isRecord(value) || !Object.hasOwn(value, key)) return undefined;
  const deeper = dropNearestKey(value[key], below);
  if (!deeper) delete value[key];
  return { path: [key, ...(deeper?.path ?? [])] };
}

const pathOf = (issue: z.core.$ZodIssue): KeyPath => issue.path.filter((step) => typeof step !== 'symbol');

function report(issue: z.core.$ZodIssue, place: Place): undefined {
  switch (issue.code) {
    case 'unrecognized_keys':
      for (const key of issue.keys) {
        if (issue.input?.[key] === null && /^\d|\s/.test(key)) {
          place
            .at(key)
            .error(
              'A comma has cut the value before this short',
              'Put text in double quotes, and write numbers with no commas.',
            );
        } else {
          place.unknownKey(key, issue.message.split(' '));
        }
      }
      return;
    case 'invalid_type':
      return issue.input === undefined ? place.missing() : reportWrongType(place, issue.expected);
    case 'invalid_value':
      if (issue.input === undefined) return place.missing();
      return place.error('This is not one of the choices', suggest(String(issue.input), issue.values.map(String)));
    case 'invalid_union':
      if (!issue.discriminator || !isRecord(issue.input) || !('options' in issue)) break;
      return place.error(
        `Unknown ${issue.discriminator}`,
        suggest(String(issue.input[issue.discriminator]), (issue.options ?? []).map(String)),
      );
    case 'invalid_key':
      for (const cause of issue.issues) report(cause, place);
      return;
    case 'too_small':
      return place.error('This is too small', `Give at least ${issue.minimum}.`);
    case 'too_big':
      return place.error('This is too large', `Give at most ${issue.maximum}.`);
  }
  const [, message = issue.message, fix = 'Change the value.'] = /^(.+?)\. (.+)$/s.exec(issue.message) ?? [];
  place.error(message, fix);
}

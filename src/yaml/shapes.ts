import { z } from 'zod';
import { isRecord } from '../sdk/json.ts';

// Building blocks for the schemas of YAML files. They take values as people type them: a number where text is wanted,
// text from a variable where a number is wanted, one item where a list is wanted, and a key with nothing after it.
// A custom message reads "What is wrong. How to mend it."

export const text = z.preprocess(
  (value) => (typeof value === 'number' || typeof value === 'boolean' ? String(value) : value),
  z.string(),
);

export const numeric = (schema: z.ZodNumber = z.number()) =>
  z.preprocess(
    (value) => (typeof value === 'string' && value.trim() && !Number.isNaN(+value) ? +value : value),
    schema,
  );

const SWITCHES = new Map(Object.entries({ true: true, yes: true, on: true, false: false, no: false, off: false }));

export const flag = z.preprocess((value) => SWITCHES.get(String(value).toLowerCase()) ?? value, z.boolean());

export const matching = (pattern: RegExp, message: string) => text.refine((value) => pattern.test(value), message);

export const identifier = matching(
  /^[A-Za-z0-9][\w-]{0,63}$/,
  'This is not a valid id. Use up to 64 letters, digits, "_" and "-".',
);

export const url = (...protocols: string[]) =>
  text.refine(
    (value) =>
      protocols.some((protocol) => value.startsWith(`${protocol}://`)) && URL.canParse(value.replace('@/', '@socket/')),
    `This is not a valid address. Begin it with ${protocols.map((protocol) => `${protocol}://`).join(' or ')}, and percent-encode any "#", "/" or "?" in a password.`,
  );

export const list = <Item extends z.ZodType>(item: Item) =>
  z.preprocess((value) => (Array.isArray(value) || value === undefined ? value : [value]), z.array(item));

/** A mapping whose keys the admin chooses. */
export const dictionary = <Value extends z.ZodType>(value: Value, key: z.ZodType<string> = z.string()) =>
  z.preprocess((entries) => entries ?? {}, z.record(key, value));

/** A list or a dictionary of tests, which would always pass if it had none. */
export const filled = <Tests extends z.ZodType<object>>(tests: Tests) =>
  tests.refine(
    (value) => Object.keys(value).length > 0,
    'This is empty, and so tests nothing. Fill it in, or remove it.',
  );

/** Leaves out keys that have nothing after them: any, or only those that `shape` has. */
export function withoutBlanks(value: unknown, shape?: z.ZodRawShape): unknown {
  if (!isRecord(value)) return value ?? {};
  const isUnknown = (key: string) => shape !== undefined && !Object.hasOwn(shape, key);
  return Object.fromEntries(
    Object.entries(value).filter(([key, entry]) => entry !== undefined && (entry !== null || isUnknown(key))),
  );
}

/** An object with these keys alone. Its complaint about any other key is the list of known ones, for `checkShape`. */
export const closed = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? Object.keys(shape).join(' ') : undefined),
  });

/** A mapping with fixed keys. An unknown key counts even when blank: it is what a comma leaves of `{ usd: 1,000 }`. */
export const mapping = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.preprocess((value) => withoutBlanks(value, shape), closed(shape));

const UNIT_MS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const DURATION_PART =
  /(\d+(?:\.\d+)?) ?(s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:(?:ou)?rs?)?|d(?:ays?)?|w(?:eeks?)?)(?![a-z]) ?/gi;
const LONGEST_MS = 3650 * UNIT_MS.d;

/** "90s", "2 days" or "1h 30m", in milliseconds. */
export const duration = text.transform((value, context) => {
  let total = 0;
  const rest = value.replace(DURATION_PART, (_, count: string, unit: string) => {
    total += Number(count) * (Object.entries(UNIT_MS).find(([key]) => key === unit[0]?.toLowerCase())?.[1] ?? 0);
    return '';
  });
  if (rest || total <= 0 || total > LONGEST_MS) {
    context.addIssue('This is not a length of time. Write it like 30s, 15m, 2h, 3d or 1w, up to ten years.');
  }
  return Math.round(total);
});

export const durationUpTo = (minutes: number) =>
  duration.refine((ms) => ms <= minutes * UNIT_MS.m, `This is too long. Give at most ${minutes}m.`);

import jsonata from 'jsonata';
import { describeError, SwitchboardError } from '../../sdk/errors.ts';
import type { Json } from '../../sdk/json.ts';
import { GuardedRegExp } from '../../text/guarded-regexp.ts';
import { instantOf, localTime } from '../../time/local-time.ts';

const LIMITS = { timeout: 1000, stack: 200, sequence: 100_000 };
const MAX_RESULT_LENGTH = 1_000_000;

/** All that an expression can see. */
export interface Scope {
  values: Record<string, Json>;
  now: Date;
  timezone: string;
  /** Further `$name`s: values or functions. */
  bindings?: Record<string, unknown>;
}

export function compile(source: string): jsonata.Expression {
  return jsonata(source, { ...LIMITS, RegexEngine: GuardedRegExp });
}

/** Undefined when the expression names something that has no value. */
export async function evaluate(source: string, scope: Scope): Promise<Json | undefined> {
  const subject = `The expression "${source.trim()}"`;
  let json: string | undefined;
  try {
    const result: unknown = await compile(source).evaluate(scope.values, { ...scope.bindings, ...ownBindings(scope) });
    json = JSON.stringify(result, onlyData);
  } catch (cause) {
    throw new SwitchboardError('bad_expression', `${subject} failed: ${describeError(cause)}`, { cause });
  }
  if (json === undefined) return undefined;
  if (json.length > MAX_RESULT_LENGTH) {
    throw new SwitchboardError('too_large', `${subject} gave over ${MAX_RESULT_LENGTH} characters`);
  }
  return JSON.parse(json);
}

/** Time comes from the run's clock and the assistant's zone, never from the machine's. */
function ownBindings({ now, timezone }: Scope) {
  return {
    today: localTime(now, timezone).date,
    millis: () => now.getTime(),
    now: (picture?: string, offset?: string) =>
      compile('$fromMillis($at, $picture, $offset)').evaluate({}, { at: now.getTime(), picture, offset }),
    toMillis(text: unknown, picture?: string) {
      // A date alone stays midnight UTC, so that two dates are whole days apart even when the clocks change.
      const moment = typeof text === 'string' && text.includes(':') && !picture && instantOf(text, timezone);
      return moment ? moment.getTime() : compile('$toMillis($text, $picture)').evaluate({}, { text, picture });
    },
    markdown: (text: unknown) => text,
    eval() {
      throw new Error('$eval is not available: gathered values are never evaluated');
    },
  };
}

/** JSON would quietly turn these into something else. */
function onlyData(key: string, value: unknown): unknown {
  if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`${value} is not a number to work with`);
  if (key === '_jsonata_function' || key === '_jsonata_lambda') throw new Error('A function is not a value');
  return value;
}

import jsonata from 'jsonata';
import { describeError, SwitchboardError } from '../../sdk/errors.ts';
import { isRecord, type Json } from '../../sdk/json.ts';
import { GuardedRegExp } from '../../text/guarded-regexp.ts';
import { localTime } from '../../time/local-time.ts';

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

function compile(source: string): jsonata.Expression {
  return jsonata(source, { ...LIMITS, RegexEngine: GuardedRegExp });
}

/** Undefined when the expression names something that has no value. */
export async function evaluate(source: string, { values, now, timezone, bindings }: Scope): Promise<Json | undefined> {
  let json: string | undefined;
  try {
    const result: unknown = await compile(source).evaluate(values, {
      ...bindings,
      today: localTime(now, timezone).date,
      // The run's clock rather than the machine's, so that a scenario can set it.
      millis: () => now.getTime(),
      now: (picture?: string, offset?: string) =>
        compile('$fromMillis($at, $picture, $offset)').evaluate({}, { at: now.getTime(), picture, offset }),
      eval: () => {
        throw new Error('$eval is not available: gathered values are never evaluated');
      },
    });
    json = JSON.stringify(result);
  } catch (cause) {
    throw new SwitchboardError('bad_expression', `The expression "${source.trim()}" failed: ${describeError(cause)}`, {
      cause,
    });
  }
  if (json === undefined) return undefined;
  if (json.length > MAX_RESULT_LENGTH) {
    throw new SwitchboardError(
      'too_large',
      `The expression "${source.trim()}" gave over ${MAX_RESULT_LENGTH} characters`,
    );
  }
  return JSON.parse(json);
}

/** The gathered keys that an expression surely reads. Throws if it does not parse. */
export function keysReadBy(source: string): string[] {
  return rootNames(compile(source).ast());
}

/** Past a path's first step, in a filter and in a lambda, names belong to some other value, and are not looked at. */
function rootNames(node: unknown): string[] {
  if (Array.isArray(node)) return node.flatMap(rootNames);
  if (!isRecord(node)) return [];
  if (node.type === 'name') return [String(node.value)];
  if (node.type === 'path' && Array.isArray(node.steps)) return rootNames(node.steps[0]);
  return ['lhs', 'rhs', 'expression', 'expressions', 'arguments', 'condition', 'then', 'else'].flatMap((branch) =>
    rootNames(node[branch]),
  );
}

import { excerpt } from '../text/clip.ts';
import { describeMatcher, match } from '../workflow/definition/matchers.ts';
import { entryOf } from '../workflow/machine/run-state.ts';
import { asRead, eventsOf, type Observation, responseOf, statesEnteredIn, toolsCalledIn } from './observation.ts';
import type { Assertions } from './schema.ts';

export interface Check {
  assertion: string;
  passed: boolean;
  expected: string;
  actual: string;
}

const NO_RUN = 'no workflow has started';

const quoted = (value: unknown) => excerpt(JSON.stringify(value), 1000);
const listed = (names: string[]) => names.map(quoted).join(', ') || 'none';

/** One check for each thing that is asserted. */
export function checkAssertions(wanted: Assertions, seen: Observation): Check[] {
  const checks: Check[] = [];
  const each = (
    assertion: Exclude<keyof Assertions, 'data'>,
    holds: (item: string) => boolean,
    actual: string,
  ): void => {
    const negated = assertion.includes('_not');
    for (const item of [wanted[assertion] ?? []].flat()) {
      const expected = `${negated ? 'not ' : ''}${quoted(item)}`;
      checks.push({ assertion, passed: holds(item) !== negated, expected, actual });
    }
  };

  const run = seen.run?.state;
  const state = run ? quoted(run.position.state) : NO_RUN;
  each('state', (name) => name === run?.position.state, state);
  each('state_not', (name) => name === run?.position.state, state);
  const visited = statesEnteredIn(seen.run?.events ?? []);
  each('state_visited', (name) => visited.includes(name), run ? listed(visited) : NO_RUN);
  each('workflow_status', (status) => status === run?.status, run ? quoted(run.status) : NO_RUN);

  for (const [key, matcher] of Object.entries(wanted.data ?? {})) {
    const entry = run && entryOf(run, key);
    const words = entry?.words && entry.words !== String(entry.value) ? `, from ${quoted(entry.words)}` : '';
    checks.push({
      assertion: `data.${key}`,
      passed: match(key, entry, matcher).passed,
      expected: describeMatcher(matcher),
      actual: entry ? quoted(entry.value) + words : run ? 'no value' : NO_RUN,
    });
  }
  const keys = Object.keys(run?.data ?? {});
  each('data_keys', (key) => keys.includes(key), run ? listed(keys) : NO_RUN);

  const tools = toolsCalledIn(seen);
  each('tools_called', (name) => tools.includes(name), listed(tools));
  each('tools_not_called', (name) => tools.includes(name), listed(tools));

  const response = responseOf(seen);
  const says = (part: string) => [response, asRead(response)].some((text) => fold(text).includes(fold(part)));
  each('response_contains', says, response ? quoted(asRead(response)) : 'no response');
  each('response_not_contains', says, quoted(asRead(response)));
  return checks;
}

const fold = (text: string) => text.normalize().toLowerCase();

/** Why the run went where it did in a step: what its guards found, what was refused, and what went wrong. */
export function reasonsIn(seen: Observation): string[] {
  const reasons = eventsOf(seen).flatMap((event) => {
    if (event.type === 'guard_evaluation') {
      return `${event.state} → ${event.to}: the ${event.guard} guard ${event.passed ? 'passed' : 'failed'}: ${event.reason}`;
    }
    if (event.type === 'data_rejected') return `${event.state}: ${event.key} was refused: ${event.reason}`;
    return event.type === 'error' || (event.type === 'run_ended' && event.status === 'abandoned')
      ? `${event.state}: ${event.reason}`
      : [];
  });
  return [...new Set(reasons)];
}

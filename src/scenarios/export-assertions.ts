import { isRecord, type Json, type JsonObject } from '../sdk/json.ts';
import { asText } from '../workflow/definition/template.ts';
import { entryOf } from '../workflow/machine/run-state.ts';
import { asRead, eventsOf, type Observation, type ObservedRun, statesEnteredIn, toolsCalledIn } from './observation.ts';
import { steady } from './volatile.ts';

const LONGEST_VALUE = 500;

/** A time of day, or a count of milliseconds since 1970. */
const MOMENT = /\d\d:\d\d|\d{13}/;

/** Assertions that hold for what was seen, leaving out values that another run would not repeat. */
export function assertionsFor(seen: Observation): JsonObject {
  const tools = toolsCalledIn(seen);
  const called: JsonObject = tools.length > 0 ? { tools_called: tools } : {};
  const { run } = seen;
  const events = seen.turns.flatMap((turn) => turn.events.filter(({ run_id }) => run_id === run?.id));
  if (!run || events.length === 0) return called;

  const data: JsonObject = {};
  const keys: string[] = [];
  for (const key of new Set(events.flatMap((event) => (event.type === 'data_recorded' ? event.key : [])))) {
    const entry = entryOf(run.state, key);
    if (!entry) continue;
    const { value, source } = entry;
    if (source === 'inferred' || (source !== 'user_stated' && !repeats(value, run))) keys.push(key);
    else data[key] = isRecord(value) ? { equals: value } : value;
  }
  const visited = statesEnteredIn(events).filter((name) => name !== run.state.position.state);
  const said = linesSaidIn(seen).filter((line) => repeats(line, run));

  return {
    state: run.state.position.state,
    workflow_status: run.state.status,
    ...(visited.length > 0 && { state_visited: visited }),
    ...(Object.keys(data).length > 0 && { data }),
    ...(keys.length > 0 && { data_keys: keys }),
    ...called,
    ...(said.length > 0 && { response_contains: said }),
  };
}

/** What the workflow said to the person in its author's words. A model's own words are never asserted. */
function linesSaidIn(seen: Observation): string[] {
  return eventsOf(seen).flatMap((event) => {
    const isMessage = event.type === 'deterministic_step' && ['output', 'notify'].includes(event.operation);
    const detail = isMessage && isRecord(event.detail) && !event.detail.to ? event.detail : undefined;
    return typeof detail?.text === 'string'
      ? asRead(detail.text)
          .split('\n')
          .filter((line) => line.trim())
      : [];
  });
}

function repeats(value: Json, { id, state }: ObservedRun): boolean {
  const text = asText(value);
  const inferred = Object.values(state.data).flatMap((entry) =>
    entry.source === 'inferred' ? asText(entry.value) : [],
  );
  return (
    text.length <= LONGEST_VALUE &&
    text === steady(text) &&
    !MOMENT.test(text) &&
    !text.toLowerCase().includes(id.slice(0, 4)) &&
    !inferred.some((written) => text.includes(written) || written.includes(text))
  );
}

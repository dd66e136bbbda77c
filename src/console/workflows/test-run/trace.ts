import type { DataEntry, RunEvent, StateRef } from '../../../workflow/machine/events.ts';

export type LoggedEvent = RunEvent & { id: number };
type EventOf<Type extends RunEvent['type']> = Extract<LoggedEvent, { type: Type }>;

/** One stay in a state. */
export interface Stay extends StateRef {
  id: number;
  /** How many subworkflows deep it is. */
  depth: number;
  status: 'active' | 'completed' | 'failed' | 'abandoned';
  durationMs?: number;
  events: LoggedEvent[];
  /** What ended it. */
  exit?: EventOf<'state_change' | 'run_ended'>;
}

export function staysOf(events: readonly LoggedEvent[]): Stay[] {
  const stays: Stay[] = [];
  let enteredAt = 0;
  for (const event of events) {
    const stay = stays.at(-1);
    if (event.type !== 'state_change' && event.type !== 'run_ended') {
      stay?.events.push(event);
      continue;
    }
    if (stay) {
      stay.exit = event;
      stay.durationMs = Date.parse(event.at) - enteredAt;
      stay.status = outcomeOf(event);
    }
    if (event.type === 'state_change') {
      const { workflow, state, callers } = event.to;
      stays.push({ id: event.id, workflow, state, depth: callers.length, status: 'active', events: [] });
      enteredAt = Date.parse(event.at);
    }
  }
  return stays;
}

function outcomeOf(exit: NonNullable<Stay['exit']>): Stay['status'] {
  if (exit.type === 'run_ended') return exit.failed ? 'failed' : exit.status;
  return exit.via === 'error' ? 'failed' : 'completed';
}

/** A state's transitions are tried again and again. This parts the guards of its last try from the earlier ones. */
export function partTries({ events }: Stay): { earlier: LoggedEvent[]; shown: LoggedEvent[] } {
  const lastButOne = events.filter(({ type }) => type === 'transition').at(-2)?.id ?? 0;
  const isEarlier = ({ type, id }: LoggedEvent) => type === 'guard_evaluation' && id < lastButOne;
  return { earlier: events.filter(isEarlier), shown: events.filter((event) => !isEarlier(event)) };
}

/** What the run holds now, each entry with the event that recorded it. */
export function dataOf(events: readonly LoggedEvent[]): (DataEntry & { key: string; id: number })[] {
  const data = new Map<string, EventOf<'data_recorded'>>();
  for (const event of events) {
    if (event.type === 'data_recorded') data.set(event.key, event);
    if (event.type === 'data_cleared') for (const key of event.keys) data.delete(key);
  }
  return [...data.values()];
}

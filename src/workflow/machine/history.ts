import type { RunEvent, StateRef } from './events.ts';

type StateChange = Extract<RunEvent, { type: 'state_change' }>;

/** One stay in a state: when it began and ended, and what brought the run there. */
export type HistoryItem = StateRef &
  Pick<StateChange, 'via' | 'guards'> & { entered_at: string; left_at: string | null };

export function historyOf(events: readonly RunEvent[]): HistoryItem[] {
  const changes = events.filter((event) => event.type === 'state_change');
  const end = events.find((event) => event.type === 'run_ended');
  return changes.map(({ to, via, guards, at }, index) => ({
    workflow: to.workflow,
    state: to.state,
    via,
    guards,
    entered_at: at,
    left_at: (changes[index + 1] ?? end)?.at ?? null,
  }));
}

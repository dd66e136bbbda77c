import { announce, announceError, type HeldConversation } from '../outbound/held-conversation.ts';
import type { RunChange } from '../store/runs.ts';
import { valuesOf } from '../workflow/machine/run-state.ts';

/** Tells plugins of a run's changes, once they are committed. */
export function announceRun(held: HeldConversation, { run, events }: RunChange): void {
  const facts = { workflow: run.definition[0].id, run_id: run.id, sender: run.sender.id, data: valuesOf(run.state) };
  for (const event of events) {
    if (event.type === 'state_change') {
      announce(held, event.via === 'start' ? 'workflow.started' : 'workflow.state_changed', (place) => ({
        ...place,
        ...facts,
        state: event.to.state,
      }));
    }
    if (event.type !== 'run_ended') continue;
    const { state, reason } = event;
    if (event.status === 'completed') announce(held, 'workflow.completed', (place) => ({ ...place, ...facts, state }));
    else announce(held, 'workflow.abandoned', (place) => ({ ...place, ...facts, state, reason }));
    if (event.failed) announceError(held, 'workflow', reason);
  }
}

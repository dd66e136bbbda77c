import { requiredBy, stateAt } from '../definition/definition.ts';
import { keysUsedBy } from '../definition/state-expressions.ts';
import { entryOf, type Stop, sameState, trailWithVisit } from './run-state.ts';
import type { Step } from './step.ts';

/** A value that has been acted on can change only once the run has come round again to the state that first asked. */
export function isLocked({ run, definition }: Step, key: string): boolean {
  if (!run.locked.includes(key)) return false;
  const asker = run.visited.find((at) => requiredBy(stateAt(definition, at)).includes(key));
  const since = [...run.trail.map(({ position }) => position), run.position];
  return !asker || !since.some((position) => sameState(position, asker));
}

/** Goes back to the first state that asked for or used one of these keys, since what followed rested on the old value. */
export function rewind(step: Step, corrected: string[]): void {
  const { run, definition } = step;
  // The present state has nothing to do again, unless it has already worked with the old value.
  const { toolsCalled, timers } = run.visit;
  const candidates = toolsCalled.length > 0 || timers.wait ? trailWithVisit(run) : run.trail;
  const index = candidates.findIndex(({ position }) =>
    keysUsedBy(stateAt(definition, position)).some((key) => corrected.includes(key)),
  );
  const back = candidates[index];
  if (!back) return;
  undo(step, trailWithVisit(run).slice(index));
  step.enter(back.position, 'correction');
}

/** Puts back what the engine wrote over at these stops. The run may not take the same branch again. */
function undo(step: Step, stops: Stop[]): void {
  const earliest = new Map(stops.toReversed().flatMap(({ replaced }) => Object.entries(replaced)));
  const forgotten: string[] = [];
  for (const [key, before] of earliest) {
    const entry = entryOf(step.run, key);
    const givenSince = entry?.words !== undefined;
    if (givenSince) continue;
    if (before) step.emit({ type: 'data_recorded', key, ...before });
    else if (entry) forgotten.push(key);
  }
  if (forgotten.length > 0) step.emit({ type: 'data_cleared', keys: forgotten });
}

import type { Place } from '../../yaml/place.ts';
import { keysWrittenBy, requiredBy } from './definition.ts';
import type { State, Workflow } from './schema.ts';
import { keysUsedBy } from './state-expressions.ts';

/** Warns where a run would go on without the answers that its author surely meant it to wait for. */
export function checkAsking(workflow: Workflow, family: readonly Workflow[], root: Place): void {
  for (const [name, state] of Object.entries(workflow.states)) {
    if (state.type !== 'conversation' || state.requires.length > 0) continue;
    for (const [index, { when }] of state.transitions.entries()) {
      if (!when.all_required_answered) continue;
      root
        .at('states', name, 'transitions', index, 'when', 'all_required_answered')
        .warn('This always holds, since the state requires nothing', 'List its fields under "requires".');
    }
  }

  // Beside fields that are required, one that is not is taken to be optional.
  const states = family.flatMap((member) => Object.values(member.states));
  const talks = states.filter(({ type }) => type === 'conversation');
  if (talks.length === 0 || states.some((state) => requiredBy(state).length > 0)) return;
  const given = new Set([...talks.flatMap(keysReadIn), ...states.flatMap(keysWrittenBy)]);
  for (const key of new Set(states.flatMap(keysReadIn))) {
    if (given.has(key) || !Object.hasOwn(workflow.fields, key)) continue;
    root
      .at('fields', key)
      .warn('This is used, but no state asks for it', 'Add it to the "requires" of a conversation state.');
  }
}

/** A faulty expression is reported elsewhere. */
function keysReadIn(state: State): string[] {
  try {
    return keysUsedBy(state);
  } catch {
    return [];
  }
}

import { suggest } from '../../text/suggest.ts';
import type { Place } from '../../yaml/place.ts';
import { checkShadows } from './check-shadows.ts';
import { calledBy, definitionOf, edgesOf, isEnd, keysWrittenBy } from './definition.ts';
import type { State, Workflow } from './schema.ts';

/** Checks the shape of a workflow: where its transitions lead, and whether every run can end. */
export function checkGraph(workflow: Workflow, all: ReadonlyMap<string, Workflow>, root: Place): void {
  const states = new Map(Object.entries(workflow.states));
  const at = (name: string) => root.at('states', name);
  for (const [name, state] of states) {
    checkShadows(state, at(name));
    if (state.type === 'subworkflow') checkCall(workflow, state.workflow, all, at(name).at('workflow'));
  }

  const broken = [...states].flatMap(([name, state]) =>
    edgesOf(state)
      .filter(({ to }) => !states.has(to))
      .map((edge) => ({ name, edge })),
  );
  for (const { name, edge } of broken) {
    at(name)
      .at(...edge.path)
      .error(`There is no state "${edge.to}"`, suggest(edge.to, states.keys()));
  }
  // A misspelt target would show again as an unreachable state and a dead end.
  if (broken.length > 0) return;

  const reachable = new Set([workflow.entry, ...reachedFrom(workflow.entry, states)]);
  const restless = new Map([...states].filter(([, state]) => !canWait(state, all)));
  const restlessReach = new Map([...restless.keys()].map((name) => [name, reachedFrom(name, restless)]));
  const inReportedLoop = new Set<string>();
  for (const [name, state] of states) {
    if (!reachable.has(name)) at(name).error('No run can reach this state', 'Add a transition to it, or remove it.');

    const loop = [...(restlessReach.get(name) ?? [])].filter((other) => restlessReach.get(other)?.has(name));
    if (loop.length > 0 && !inReportedLoop.has(name)) reportLoop(loop, states, at(name));
    for (const member of loop) inReportedLoop.add(member);

    const onward = reachedFrom(name, states);
    if (!isEnd(state) && ![...states].some(([other, candidate]) => onward.has(other) && isEnd(candidate))) {
      at(name).error('There is no way from this state to an end', 'Add a way to a state that has no transitions.');
    }
  }
}

/** The states that one or more edges lead to, staying among `states`. */
function reachedFrom(start: string, states: ReadonlyMap<string, State>): Set<string> {
  const next = (name: string) => {
    const state = states.get(name);
    return state ? edgesOf(state).flatMap(({ to }) => (states.has(to) ? [to] : [])) : [];
  };
  const reached = new Set(next(start));
  for (const name of reached) for (const to of next(name)) reached.add(to);
  return reached;
}

function canWait(state: State, all: ReadonlyMap<string, Workflow>): boolean {
  const waits = ({ type }: State) => type === 'conversation' || type === 'approval' || type === 'wait';
  const called = state.type === 'subworkflow' && all.get(state.workflow);
  return called ? definitionOf(called, all).some(({ states }) => Object.values(states).some(waits)) : waits(state);
}

function reportLoop(loop: string[], states: ReadonlyMap<string, State>, place: Place): void {
  const message = `The loop through ${loop.map((name) => `"${name}"`).join(', ')} never waits`;
  const fix = 'Put a conversation, approval or wait state in it.';
  // A loop that changes data, such as a count of attempts, may end by itself.
  const changesData = [...states].some(([name, state]) => loop.includes(name) && keysWrittenBy(state).length > 0);
  if (changesData) place.warn(message, `${fix} As it is, a run that stays in it is stopped by the step limit.`);
  else place.error(message, fix);
}

function checkCall(caller: Workflow, id: string, all: ReadonlyMap<string, Workflow>, place: Place): void {
  const called = all.get(id);
  if (!called) place.error(`There is no workflow "${id}"`, suggest(id, all.keys()));
  else if (definitionOf(called, all).some((workflow) => calledBy(workflow).includes(caller.id))) {
    place.error(`"${caller.id}" would call itself through "${id}"`, 'Use a transition to go round again.');
  }
}

import { isDeepStrictEqual } from 'node:util';
import type { Json } from '../../sdk/json.ts';
import type { Address } from '../definition/schema.ts';
import type { DataEntry, Position, RunEvent, StateRef } from './events.ts';

/** What has happened since the current state was entered. */
interface Visit {
  /** `opening` is the message that started the run, which answers nothing that was asked. */
  heard?: 'opening' | 'answer';
  /** It has not been tried against the transitions yet. */
  unread?: boolean;
  /** How many of the state's own steps are done: its operations, its action, its wait or its call. */
  done: number;
  /** A step that reaches outside has begun, and its outcome is not in yet. This is the number of its event. */
  effectStarted?: number;
  /** It has done something that must not be done again, so it will not join the trail. */
  final?: boolean;
  replaced: Stop['replaced'];
  toolsCalled: string[];
  timers: { timeout?: string; wait?: string };
  approval?: { approver: Address; code: string; text: string };
}

/** A state that a correction can go back to. */
export interface Stop {
  position: Position;
  /** What each key held before the engine wrote to it there. Null: nothing. */
  replaced: Record<string, DataEntry | null>;
}

/** A run as it stands. It is only ever made by `apply`, so the event log alone rebuilds it. */
export interface RunState {
  status: 'active' | 'completed' | 'abandoned';
  /** Why the engine gave up on the run. */
  failure?: string;
  position: Position;
  data: Record<string, DataEntry>;
  visit: Visit;
  /** The states passed since the last step that cannot be undone. */
  trail: Stop[];
  /** Keys whose values such a step may have used. */
  locked: string[];
  /** Every state that has been entered, in the order of their first visits. */
  visited: StateRef[];
  /** The states left since the person last gave anything. Coming back to one, the run waits for them. */
  passed: Position[];
  /** Payloads by the wait state that they are for. One may arrive before its state is reached. */
  webhooks: Record<string, Json>;
  /** State changes since something last came from outside. */
  steps: number;
  /** How many turns have brought it words from the person, counting the one that started it. */
  messageCount: number;
  eventCount: number;
}

export const sameState = (a: StateRef, b: StateRef): boolean => a.workflow === b.workflow && a.state === b.state;

/** A subworkflow that is called from two places has its states twice. */
export const samePosition = (a: Position, b: Position): boolean =>
  sameState(a, b) && isDeepStrictEqual(a.callers, b.callers);

export function beforeStart({ workflow, state }: StateRef): RunState {
  const position = { workflow, state, callers: [] };
  return {
    status: 'active',
    position,
    data: {},
    visit: newVisit(),
    trail: [],
    locked: [],
    visited: [],
    passed: [],
    webhooks: {},
    steps: 0,
    messageCount: 0,
    eventCount: 0,
  };
}

export function apply(run: RunState, event: RunEvent): RunState {
  const next = { ...run, ...changesBy(event, run), eventCount: run.eventCount + 1 };
  if (!isIrreversible(event)) return next;
  return { ...next, visit: { ...next.visit, final: true }, trail: [], locked: Object.keys(next.data) };
}

/** Someone outside has acted on the run's data. A webhook counts, since it would not be sent a second time. */
function isIrreversible(event: RunEvent): boolean {
  return 'irreversible' in event ? event.irreversible : ['approval_requested', 'webhook_taken'].includes(event.type);
}

export function entryOf(run: RunState, key: string): DataEntry | undefined {
  return Object.hasOwn(run.data, key) ? run.data[key] : undefined;
}

export function valuesOf(run: Pick<RunState, 'data'>): Record<string, Json> {
  return Object.fromEntries(Object.entries(run.data).map(([key, { value }]) => [key, value]));
}

/** When the run's next timer is due. */
export function dueAt({ status, visit }: RunState): Date | undefined {
  const [first] = Object.values(visit.timers).sort();
  return status === 'active' && first ? new Date(first) : undefined;
}

const newVisit = (): Visit => ({ done: 0, replaced: {}, toolsCalled: [], timers: {} });

const without = <T>(record: Record<string, T>, keys: string[]) =>
  Object.fromEntries(Object.entries(record).filter(([key]) => !keys.includes(key)));

function changesBy(event: RunEvent, run: RunState): Partial<RunState> {
  const visit = (changes: Partial<Visit>) => ({ visit: { ...run.visit, ...changes } });
  const stepDone = { done: run.visit.done + 1, effectStarted: undefined };

  switch (event.type) {
    case 'state_change':
      return moved(run, event);
    case 'message_heard': {
      // What a run was started with is not the work of its first state.
      const heard = visit(
        event.opening ? { heard: 'opening', replaced: {} } : { heard: 'answer', unread: event.unread === true },
      );
      return { ...heard, passed: [], steps: 0, messageCount: run.messageCount + 1 };
    }
    case 'data_recorded': {
      const { key, value, words, source } = event;
      if (words !== undefined) return { data: { ...run.data, [key]: { value, source, words } }, passed: [] };
      const replaced = { [key]: entryOf(run, key) ?? null, ...run.visit.replaced };
      return { ...visit({ replaced }), data: { ...run.data, [key]: { value, source } } };
    }
    case 'data_cleared':
      return { data: without(run.data, event.keys), locked: run.locked.filter((key) => !event.keys.includes(key)) };
    case 'tool_call':
      return event.ok ? visit({ toolsCalled: [...new Set([...run.visit.toolsCalled, event.tool])] }) : {};
    case 'transition':
      return visit({ unread: false });
    case 'effect_started':
      return visit({ effectStarted: run.eventCount + 1 });
    case 'deterministic_step':
    case 'action_finished':
    case 'wait_skipped':
      return visit(stepDone);
    case 'timer_set':
      return visit({ timers: { ...run.visit.timers, [event.kind]: event.until } });
    case 'timer_fired':
      return { ...visit({ ...stepDone, timers: {} }), steps: 0 };
    case 'approval_requested':
      return visit({ approval: { approver: event.approver, code: event.code, text: event.text } });
    case 'approval_answered':
      return { steps: 0 };
    case 'webhook_received':
      return { webhooks: { ...run.webhooks, [event.target]: event.payload }, steps: 0 };
    case 'webhook_taken':
      return { ...visit(stepDone), webhooks: without(run.webhooks, [event.state]) };
    case 'run_ended':
      return { status: event.status, ...(event.failed && { failure: event.reason }) };
    case 'data_rejected':
    case 'guard_evaluation':
    case 'error':
      return {};
  }
}

function moved(run: RunState, { to, via }: Extract<RunEvent, { type: 'state_change' }>): Partial<RunState> {
  const arrival = {
    position: to,
    // Going back to a subworkflow's caller would run all of it again, so its own states stand for it on the trail.
    visit: via === 'return' ? { ...newVisit(), done: 1, final: true } : newVisit(),
    visited: run.visited.some((other) => sameState(other, to))
      ? run.visited
      : [...run.visited, { workflow: to.workflow, state: to.state }],
    steps: run.steps + 1,
  };
  if (via === 'start') return arrival;

  // Coming back to a state on the trail takes the loop out of it. What the loop counted stays counted.
  const trail = trailWithVisit(run);
  const revisited = via === 'return' ? -1 : trail.findIndex(({ position }) => samePosition(position, to));
  const passed = [...run.passed.filter((other) => !samePosition(other, run.position)), run.position];
  return {
    ...arrival,
    passed: via === 'correction' ? [] : passed,
    trail: revisited === -1 ? trail : trail.slice(0, revisited),
  };
}

/** The trail, up to and including the present state. */
export function trailWithVisit({ trail, position, visit }: RunState): Stop[] {
  return visit.final ? trail : [...trail, { position, replaced: visit.replaced }];
}

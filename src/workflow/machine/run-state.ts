import type { Json } from '../../sdk/json.ts';
import type { Address } from '../definition/schema.ts';
import type { DataEntry, Position, RunEvent, StateRef } from './events.ts';

/** What has happened since the current state was entered. */
export interface Visit {
  /** `opening` is the message that started the run, which answers nothing that was asked. */
  heard?: 'opening' | 'answer';
  /** How many of the state's own steps are done: its operations, its action, its wait or its call. */
  done: number;
  /** A step that reaches outside has begun, and its outcome is not in yet. */
  effectStarted?: boolean;
  toolsCalled: string[];
  timers: { timeout?: string; wait?: string };
  approval?: { approver: Address; code: string };
}

/** A run as it stands. It is only ever made by `apply`, so the event log alone rebuilds it. */
export interface RunState {
  status: 'active' | 'completed' | 'abandoned';
  /** Why the engine gave up on the run. */
  failure?: string;
  position: Position;
  data: Record<string, DataEntry>;
  visit: Visit;
  /** The states passed since the last step that cannot be undone. A correction can go back to one of them. */
  trail: Position[];
  /** Keys whose values such a step may have used. */
  locked: string[];
  /** The states left since the person last gave anything. Coming back to one, the run waits for them. */
  passed: StateRef[];
  /** Payloads by the wait state that they are for. One may arrive before its state is reached. */
  webhooks: Record<string, Json>;
  /** State changes since something last came from outside. */
  steps: number;
  eventCount: number;
}

export const sameState = (a: StateRef, b: StateRef): boolean => a.workflow === b.workflow && a.state === b.state;

export function beforeStart({ workflow, state }: StateRef): RunState {
  const position = { workflow, state, callers: [] };
  return {
    status: 'active',
    position,
    data: {},
    visit: newVisit(),
    trail: [],
    locked: [],
    passed: [],
    webhooks: {},
    steps: 0,
    eventCount: 0,
  };
}

export function rebuild([first, ...rest]: [RunEvent, ...RunEvent[]]): RunState {
  return rest.reduce(apply, apply(beforeStart(first), first));
}

export function apply(run: RunState, event: RunEvent): RunState {
  const next = { ...run, ...changesBy(event, run), eventCount: run.eventCount + 1 };
  const irreversible = event.type === 'approval_requested' || ('irreversible' in event && event.irreversible);
  return irreversible ? { ...next, trail: [], locked: Object.keys(next.data) } : next;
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

const newVisit = (): Visit => ({ done: 0, toolsCalled: [], timers: {} });

const without = <T>(record: Record<string, T>, keys: string[]) =>
  Object.fromEntries(Object.entries(record).filter(([key]) => !keys.includes(key)));

function changesBy(event: RunEvent, run: RunState): Partial<RunState> {
  const visit = (changes: Partial<Visit>) => ({ visit: { ...run.visit, ...changes } });
  const stepDone = { done: run.visit.done + 1, effectStarted: false };

  switch (event.type) {
    case 'state_change':
      return moved(run, event);
    case 'message_heard':
      return { ...visit({ heard: event.opening ? 'opening' : 'answer' }), passed: [], steps: 0 };
    case 'data_recorded': {
      const { key, value, words, source } = event;
      const data = { ...run.data, [key]: { value, source, ...(words !== undefined && { words }) } };
      return words === undefined ? { data } : { data, passed: [], locked: run.locked.filter((other) => other !== key) };
    }
    case 'data_cleared':
      return { data: without(run.data, event.keys), locked: run.locked.filter((key) => !event.keys.includes(key)) };
    case 'tool_call':
      return event.ok ? visit({ toolsCalled: [...new Set([...run.visit.toolsCalled, event.tool])] }) : {};
    case 'effect_started':
      return visit({ effectStarted: true });
    case 'deterministic_step':
    case 'action_finished':
    case 'wait_skipped':
      return visit(stepDone);
    case 'timer_set':
      return visit({ timers: { ...run.visit.timers, [event.kind]: event.until } });
    case 'timer_fired':
      return { ...visit({ ...stepDone, timers: {} }), steps: 0 };
    case 'approval_requested':
      return visit({ approval: { approver: event.approver, code: event.code } });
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
    case 'transition':
    case 'error':
      return {};
  }
}

function moved(run: RunState, { to, via }: Extract<RunEvent, { type: 'state_change' }>): Partial<RunState> {
  const left = run.position;
  const arrival = { position: to, visit: { ...newVisit(), done: via === 'return' ? 1 : 0 }, steps: run.steps + 1 };
  if (via === 'start') return arrival;

  // Coming back to a state on the trail takes the loop out of it.
  const trail = [...run.trail, left];
  const revisited = trail.findIndex((position) => sameState(position, to));
  const passed =
    via === 'correction'
      ? []
      : [...run.passed.filter((other) => !sameState(other, left)), { workflow: left.workflow, state: left.state }];
  return { ...arrival, passed, trail: revisited === -1 || via === 'return' ? trail : trail.slice(0, revisited) };
}

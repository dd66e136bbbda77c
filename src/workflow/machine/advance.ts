import { describeError } from '../../sdk/errors.ts';
import type { Json, JsonObject } from '../../sdk/json.ts';
import { type Definition, fieldsOf } from '../definition/definition.ts';
import { checkValue } from './fields.ts';
import { finishEffect, type Outcome } from './operations.ts';
import { type HeardValue, record } from './record.ts';
import { beforeStart, dueAt, type RunState } from './run-state.ts';
import { work } from './states.ts';
import { Step, type World } from './step.ts';

/** State changes in a row, with nothing coming from outside, after which a run is taken to be going round in circles. */
const STEP_LIMIT = 100;

/** What reaches a run from outside its conversation. Signals wait in the inbox, in line with messages. */
export type Signal =
  /** The timer that was set for this moment has run out. */
  | { type: 'timer'; due: string }
  /** `by`: who decided in the approver's place. */
  | { type: 'approval'; code: string; approved: boolean; comment: string; by?: string }
  | { type: 'webhook'; target: string; payload: Json };

export type Stimulus =
  | Signal
  /** The person has written. */
  | { type: 'message' }
  /** The model has read the message, and found nothing to record. */
  | { type: 'read' }
  | { type: 'record'; values: HeardValue[] }
  | { type: 'tool_call'; tool: string; arguments: JsonObject; result: Json; ok: boolean; irreversible: boolean }
  /** The model has finished the work of an action state. */
  | { type: 'acted'; text: string }
  | { type: 'failed'; reason: string }
  | { type: 'effect_done'; outcome: Outcome }
  /** Nothing new: take up an effect that was cut off. */
  | { type: 'resume' }
  | { type: 'cancel'; reason: string };

export type Advance = Pick<Step, 'run' | 'events' | 'messages' | 'effect' | 'resumesEffect'>;

/** Starts a run, for a message that asked for it, and takes it as far as it can go. */
export async function start(
  definition: Definition,
  world: World,
  initialData: Record<string, Json> = {},
): Promise<Advance> {
  const [{ id, entry }] = definition;
  const step = new Step(definition, beforeStart({ workflow: id, state: entry }), world);
  step.enter(step.run.position, 'start');
  for (const [key, value] of Object.entries(initialData)) {
    const field = fieldsOf(definition).get(key);
    const checked = field && (await checkValue(field, value, world));
    if (!checked) {
      step.save(key, value, 'deterministic_operation');
    } else if ('value' in checked) {
      step.emit({ type: 'data_recorded', key, value: checked.value, words: String(value), source: 'user_stated' });
    } else {
      step.emit({ type: 'data_rejected', key, reason: `The initial value ${checked.reason}.` });
    }
  }
  step.emit({ type: 'message_heard', opening: true });
  return settle(step);
}

/**
 * Takes a run as far as a stimulus lets it go: until it ends, waits, or needs an effect performed.
 * It touches nothing outside: all that happened, and all that is to be sent, is in the result.
 */
export async function advance(
  definition: Definition,
  run: RunState,
  stimulus: Stimulus,
  world: World,
): Promise<Advance> {
  const step = new Step(definition, run, world);
  const goesOn = run.status === 'active' && (await take(step, stimulus));
  return goesOn ? settle(step) : step;
}

async function settle(step: Step): Promise<Advance> {
  while (step.run.status === 'active' && !step.effect) {
    if (step.run.steps > STEP_LIMIT) {
      step.emit({
        type: 'run_ended',
        status: 'abandoned',
        reason: `stopped after ${STEP_LIMIT} steps without waiting`,
        failed: true,
      });
      break;
    }
    try {
      if ((await work(step)) === 'rest') break;
    } catch (error) {
      step.fail(describeError(error));
    }
  }
  return step;
}

/** Takes a stimulus in. One that the run is not waiting for changes nothing, and resolves to false. */
async function take(step: Step, stimulus: Stimulus): Promise<boolean> {
  const { state, run } = step;
  if (stimulus.type === 'cancel') {
    step.emit({ type: 'run_ended', status: 'abandoned', reason: stimulus.reason, failed: false });
    return false;
  }
  if (stimulus.type === 'webhook') {
    // Kept whatever the run is doing, since its sender has been told that it arrived.
    step.emit({ type: 'webhook_received', target: stimulus.target, payload: stimulus.payload });
    return state.type === 'wait' || run.visit.effectStarted !== undefined;
  }
  if (run.visit.effectStarted) {
    if (stimulus.type === 'effect_done') finishEffect(step, stimulus.outcome);
    return true;
  }

  switch (stimulus.type) {
    case 'message': {
      // Answers that are all in already may be the very ones that the message changes.
      const unread = state.type === 'conversation' && state.requires.length > 0 && step.missing.length === 0;
      step.emit({ type: 'message_heard', opening: false, ...(unread && { unread }) });
      // A conversation's timeout measures silence.
      if (state.type === 'conversation') step.startTimeout();
      return !unread;
    }
    case 'read':
      return run.visit.unread === true;
    case 'record':
      await record(step, stimulus.values);
      return step.events.some(({ type }) => type === 'data_recorded');
    case 'tool_call':
      step.emit(stimulus);
      for (const [key, tool] of Object.entries(stimulus.ok && 'results' in state ? state.results : {})) {
        if (tool === stimulus.tool) step.save(key, stimulus.result, 'tool_result');
      }
      return stimulus.ok;
    case 'acted':
      if (state.type !== 'action') return false;
      step.save(state.save_as, stimulus.text, 'inferred');
      step.emit({ type: 'action_finished', text: stimulus.text });
      return true;
    case 'failed':
      if (state.type === 'action') step.fail(stimulus.reason);
      return state.type === 'action';
    case 'timer':
      return fireTimer(step, stimulus.due);
    case 'approval':
      return decide(step, stimulus);
    case 'effect_done':
    case 'resume':
      return false;
  }
}

function fireTimer(step: Step, due: string): boolean {
  const { state, run } = step;
  if (dueAt(run)?.toISOString() !== due) return false;
  const kind = due === run.visit.timers.wait ? 'wait' : 'timeout';
  step.emit({ type: 'timer_fired', kind });
  if (kind === 'timeout' && 'timeout' in state && state.timeout) step.goTo(state.timeout.to, 'timeout');
  return true;
}

function decide(step: Step, { code, approved, comment, by }: Extract<Signal, { type: 'approval' }>): boolean {
  const { state } = step;
  const asked = step.run.visit.approval;
  if (state.type !== 'approval' || asked?.code !== code) return false;
  step.emit({ type: 'approval_answered', approved, comment, ...(by && { by }) });
  step.save(state.save_as, { approved, by: by ?? asked.approver.address, comment }, 'deterministic_operation');
  step.goTo(approved ? state.on_approved : state.on_rejected, approved ? 'approved' : 'rejected');
  return true;
}

import { SwitchboardError } from '../../sdk/errors.ts';
import { instantOf } from '../../time/local-time.ts';
import { workflowIn } from '../definition/definition.ts';
import { evaluate } from '../definition/expression.ts';
import type { Guards, StateOf } from '../definition/schema.ts';
import { asText, renderMarkdown } from '../definition/template.ts';
import type { GuardResult } from './events.ts';
import { evaluateGuards } from './guards.ts';
import { resolveAddress, runOperation, runOutput } from './operations.ts';
import { samePosition } from './run-state.ts';
import type { Step } from './step.ts';

/** Whether there is more for the machine to do now. */
export type Pace = 'go on' | 'rest';

/** Does the next thing that the current state calls for. */
export async function work(step: Step): Promise<Pace> {
  const { state } = step;
  const { done } = step.run.visit;
  switch (state.type) {
    case 'conversation':
      return converse(step, state);
    case 'action':
      return done ? moveOn(step, state) : 'rest';
    case 'logic': {
      const operation = state.operations[done];
      if (!operation) return moveOn(step, state);
      await runOperation(step, operation);
      return 'go on';
    }
    case 'output':
      if (done) return moveOn(step, state);
      await runOutput(step, state);
      return 'go on';
    case 'approval':
      return step.run.visit.approval ? 'rest' : askApprover(step, state);
    case 'wait':
      return done ? moveOn(step, state) : wait(step, state);
    case 'subworkflow':
      return done ? moveOn(step, state) : call(step, state);
  }
}

type Transitions = { transitions: { to: string; when: Guards }[] };

/** Leaves a state whose work is done. It has nothing to wait for, so finding no way out is an error. */
async function moveOn(step: Step, state: Transitions): Promise<Pace> {
  const { missing } = step;
  const complete = missing.length === 0;
  if (complete && state.transitions.length === 0) end(step);
  else if (!(await takeTransition(step, state, complete))) {
    const reason = complete ? 'No transition passed' : `The action ended without recording ${missing.join(', ')}`;
    throw new SwitchboardError('no_transition', reason);
  }
  return 'go on';
}

/** A transition with no guards is taken only from a state that has all that it needs. */
async function takeTransition(step: Step, { transitions }: Transitions, complete: boolean): Promise<boolean> {
  const evaluated: GuardResult[] = [];
  for (const [index, { to, when }] of transitions.entries()) {
    const results = await evaluateGuards(step, to, when);
    evaluated.push(...results);
    if (results.length === 0 ? !complete : results.some(({ passed }) => !passed)) continue;
    step.emit({ type: 'transition', candidates: transitions.length, winner: index, to });
    step.goTo(to, index, evaluated);
    return true;
  }
  step.emit({ type: 'transition', candidates: transitions.length, winner: null, to: null });
  return false;
}

function end(step: Step): void {
  const { callers } = step.run.position;
  const caller = callers.at(-1);
  if (caller) {
    step.enter({ ...caller, callers: callers.slice(0, -1) }, 'return');
  } else {
    step.emit({ type: 'run_ended', status: 'completed', reason: 'reached a state with no transitions', failed: false });
  }
}

/** A conversation state has its say before it is left, unless all that it would ask for is known already. */
async function converse(step: Step, state: StateOf<'conversation'>): Promise<Pace> {
  const { visit, position, passed } = step.run;
  const asks = state.requires.length > 0;
  const complete = asks ? step.missing.length === 0 : visit.heard === 'answer';

  if (state.transitions.length === 0) {
    // With nothing to ask, the last state of a run only gives the model its closing instructions.
    if (!complete && (asks || position.callers.length > 0)) return 'rest';
    end(step);
    return 'go on';
  }
  const answeredAhead = complete && !passed.some((left) => samePosition(left, position));
  if (!visit.heard && !answeredAhead && visit.toolsCalled.length === 0) return 'rest';
  return (await takeTransition(step, state, complete)) ? 'go on' : 'rest';
}

async function askApprover(step: Step, state: StateOf<'approval'>): Promise<Pace> {
  const approver = await resolveAddress(step, state.approver, true);
  const { owner } = step.world;
  const isOwner = approver.channel === owner.channel && approver.address.toLowerCase() === owner.address.toLowerCase();
  if (isOwner && approver.address !== state.approver.address) {
    throw new SwitchboardError('own_approval', 'People cannot name themselves as the approver of their own request');
  }
  const text = (await renderMarkdown(state.text, step.scope)).trim();
  const code = step.world.newCode();
  step.emit({ type: 'approval_requested', approver, code, text });
  step.messages.push({
    to: approver,
    text: `${text}\n\nTo decide, reply "approve ${code}" or "reject ${code}". You can add a comment after it.`,
  });
  return 'rest';
}

async function wait(step: Step, state: StateOf<'wait'>): Promise<Pace> {
  const { visit, webhooks, position } = step.run;
  if (state.webhook) {
    if (!Object.hasOwn(webhooks, position.state)) return 'rest';
    step.save(state.save_as, webhooks[position.state] ?? null, 'deterministic_operation');
    step.emit({ type: 'webhook_taken' });
    return 'go on';
  }
  if (visit.timers.wait) return 'rest';

  const nowMs = step.world.now.getTime();
  const untilMs = state.until === undefined ? nowMs + (state.for ?? 0) : await momentOf(step, state.until);
  if (untilMs > nowMs) step.setTimer('wait', untilMs);
  // A time that has passed is no wait at all, and must not let a loop slip the step limit as a fired timer would.
  else step.emit({ type: 'wait_skipped' });
  return 'go on';
}

async function momentOf(step: Step, expression: string): Promise<number> {
  const result = await evaluate(expression, step.scope);
  const moment = typeof result === 'number' ? new Date(result) : instantOf(asText(result), step.world.timezone);
  if (moment && moment.getUTCFullYear() <= 9999) return moment.getTime();
  throw new SwitchboardError(
    'bad_expression',
    `"${expression}" gave ${JSON.stringify(result)}, which is not a date or a time`,
  );
}

function call(step: Step, { workflow }: StateOf<'subworkflow'>): Pace {
  const { callers, ...caller } = step.run.position;
  step.enter({ workflow, state: workflowIn(step.definition, workflow).entry, callers: [...callers, caller] }, 'call');
  return 'go on';
}

import { SwitchboardError } from '../../sdk/errors.ts';
import type { Json, JsonObject } from '../../sdk/json.ts';
import { evaluate } from '../definition/expression.ts';
import type { Address, Operation, StateOf } from '../definition/schema.ts';
import { renderJson, renderMarkdown, renderText } from '../definition/template.ts';
import type { OperationName } from './events.ts';
import type { Effect, Step } from './step.ts';

const WEBHOOK_TIMEOUT_MS = 10_000;

/** What came of an effect. */
export type Outcome = ({ ok: true; value: Json } | { ok: false; reason: string }) & {
  /** For the event log: what was asked, free of credentials. */
  detail: JsonObject;
  /** Something outside may have changed. */
  irreversible: boolean;
};

function nameOf({ set_data, http_request, call_tool }: Operation): OperationName {
  if (set_data) return 'set_data';
  if (http_request) return 'http_request';
  return call_tool ? 'call_tool' : 'notify';
}

/** Does one operation of a logic state, or leaves it to the runner as the step's effect. */
export async function runOperation(
  step: Step,
  { set_data, http_request, call_tool, notify, hand_over }: Operation,
): Promise<void> {
  const { scope } = step;
  if (set_data) {
    const { key, expression } = set_data;
    const value =
      expression === undefined ? await renderJson(set_data.value ?? null, scope) : await evaluate(expression, scope);
    if (value === undefined) {
      throw new SwitchboardError('bad_expression', `The expression "${expression}" gave nothing for ${key}`);
    }
    step.save(key, value, 'deterministic_operation');
    step.emit({
      type: 'deterministic_step',
      operation: 'set_data',
      ok: true,
      detail: { key, value },
      irreversible: false,
    });
  }
  if (notify) await say(step, 'notify', notify);
  if (hand_over) {
    const detail = { reason: await renderText(hand_over.reason, scope) };
    step.emit({ type: 'deterministic_step', operation: 'hand_over', ok: true, detail, irreversible: true });
  }
  if (http_request) begin(step, 'http_request', { kind: 'http', request: http_request, scope });
  if (call_tool) {
    const entries = Object.entries(call_tool.arguments).map(
      async ([name, value]) => [name, await renderJson(value, scope)] as const,
    );
    const input = Object.fromEntries((await Promise.all(entries)).filter(([, value]) => value !== null));
    begin(step, 'call_tool', { kind: 'tool', name: call_tool.tool, input });
  }
}

export async function runOutput(step: Step, state: StateOf<'output'>): Promise<void> {
  if (!state.webhook) return say(step, 'output', state);
  const { scope, run } = step;
  const body = {
    workflow: run.position.workflow,
    state: run.position.state,
    text: await renderText(state.text, scope),
    data: scope.values,
  };
  const request = { ...state.webhook, method: 'POST' as const, accept: [], timeout: WEBHOOK_TIMEOUT_MS };
  begin(step, 'output', { kind: 'http', request, body, scope });
}

/** Takes in the outcome of the effect that the current state began. */
export function finishEffect(step: Step, outcome: Outcome): void {
  const { state } = step;
  const operation = state.type === 'logic' ? state.operations[step.run.visit.done] : undefined;
  const { ok, irreversible, detail } = outcome;

  if (operation?.call_tool) {
    const result = outcome.ok ? outcome.value : outcome.reason;
    step.emit({ type: 'tool_call', tool: operation.call_tool.tool, arguments: detail, result, ok, irreversible });
  }
  if (outcome.ok) {
    step.save(operation?.call_tool?.save_as, outcome.value, 'tool_result');
    step.save(operation?.http_request?.save_as, outcome.value, 'deterministic_operation');
  }
  step.emit({
    type: 'deterministic_step',
    operation: operation ? nameOf(operation) : 'output',
    ok,
    detail,
    irreversible,
  });
  if (!outcome.ok) step.fail(outcome.reason);
}

export async function resolveAddress(step: Step, written: Address, mustAnswer = false): Promise<Address> {
  const address = {
    channel: await renderText(written.channel, step.scope),
    address: (await renderText(written.address, step.scope)).trim(),
  };
  step.world.checkAddress(address, mustAnswer);
  return address;
}

async function say(step: Step, operation: OperationName, message: { text: string; to?: Address }): Promise<void> {
  const text = (await renderMarkdown(message.text, step.scope)).trim();
  const to = message.to && (await resolveAddress(step, message.to));
  if (text) step.messages.push({ text, to });
  step.emit({
    type: 'deterministic_step',
    operation,
    ok: true,
    detail: { text, ...(to && { to }) },
    irreversible: to !== undefined,
  });
}

function begin(step: Step, operation: OperationName, effect: Effect): void {
  step.resumesEffect = step.run.visit.effectStarted !== undefined;
  if (!step.resumesEffect) step.emit({ type: 'effect_started', operation });
  step.effect = effect;
}

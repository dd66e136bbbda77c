import { setTimeout as sleep } from 'node:timers/promises';
import { calculateCost } from '../sdk/cost.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { ModelCall } from './model-call.ts';
import type { RateBudgets, Ticket } from './rate-budgets.ts';
import type { Hold, SpendCaps } from './spend-caps.ts';
import { type ModelRef, referenceTo } from './tiers.ts';
import type { PromptSize } from './tokens.ts';

/** Leave to make one call: a place in the model's rate budget and, under a cap, money held for it. */
export interface Clearance {
  ticket: Ticket;
  hold?: Hold;
}

/** How large a call is. */
type Demand = PromptSize & { maxTokens: number };

export interface Limits {
  budgets: RateBudgets;
  caps: SpendCaps;
}

/** Waits for leave, as long as the call's patience lasts. Otherwise gives `spend_cap`, or `model_busy` with the wait. */
export async function clearance(
  ref: ModelRef,
  demand: Demand,
  call: ModelCall,
  limits: Limits,
): Promise<Clearance | SwitchboardError> {
  const deadline = performance.now() + call.patienceMs;
  for (;;) {
    const answer = await ask(ref, demand, call, limits);
    if (!('waitMs' in answer)) return answer;
    if (performance.now() + answer.waitMs > deadline) {
      return new SwitchboardError('model_busy', `Its budget is used up for ${Math.ceil(answer.waitMs / 1000)} s`, {
        retryable: true,
        retryAfterMs: answer.waitMs,
      });
    }
    await sleep(answer.waitMs, undefined, { signal: call.signal });
  }
}

async function ask(
  ref: ModelRef,
  { maxTokens, ...size }: Demand,
  { payer, patienceMs }: ModelCall,
  { budgets, caps }: Limits,
): Promise<Clearance | SwitchboardError | { waitMs: number }> {
  const { model } = ref;
  const isFree = model.prices?.input === 0 && model.prices.output === 0;
  let hold: Hold | undefined;
  if (payer.caps.length > 0 && !isFree) {
    const most = calculateCost(model, {
      inputTokens: 0,
      cacheWriteTokens: size.tokens,
      outputTokens: maxTokens,
    });
    const answer = await caps.hold(payer, most?.total ?? 0);
    if (!('settle' in answer)) return answer;
    hold = answer;
  }
  const ticket = await budgets.ask(referenceTo(ref), size, patienceMs === 0);
  if (!('waitMs' in ticket)) return { ticket, hold };
  await hold?.settle(0);
  return ticket;
}

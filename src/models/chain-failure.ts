import type { SecretMask } from '../log/secret-mask.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { isRefusal } from './model-call.ts';
import { type ModelRef, referenceTo } from './tiers.ts';

/** A model that asks for a longer wait than this is not waited for. */
const LONGEST_WAIT_MS = 300_000;

/** One error for a tier in which no model answered. It may be retried when the first of them may. */
export function chainFailure(failures: ReadonlyMap<ModelRef, SwitchboardError>, mask: SecretMask): SwitchboardError {
  const errors = [...failures.values()];
  const reasons = [...failures].map(([ref, error]) => `${referenceTo(ref)}: ${mask.describe(error)}`);
  const message = reasons.join(' | ') || 'No model of this tier is running';
  const cause = errors.find(isRefusal);

  const waitMs = Math.min(...errors.filter(({ retryable }) => retryable).map(({ retryAfterMs = 0 }) => retryAfterMs));
  if (waitMs <= LONGEST_WAIT_MS) {
    const noneWasAsked = errors.every(({ code }) => code === 'spend_cap' || code === 'model_busy');
    const retry = { retryable: true, retryAfterMs: waitMs };
    return new SwitchboardError(noneWasAsked ? 'model_busy' : 'model_failed', message, { ...retry, cause });
  }
  const isCapped = errors.some(({ code }) => code === 'spend_cap');
  return new SwitchboardError(isCapped ? 'spend_cap' : 'model_failed', message, { cause });
}

import type { SwitchboardError } from '../sdk/errors.ts';

const MAX_ATTEMPTS = 24;
const LONGEST_BACKOFF_MS = 300_000;
const NOT_CONNECTED_WAIT_MS = 1000;

/** An answer that could not be sent for this long would only puzzle whoever got it. */
export const EXPIRY_MS = 24 * 3_600_000;

/** Whether the platform is known not to have taken the message. After any other passing error, it may have. */
export const surelyUnsent = ({ code }: SwitchboardError): boolean =>
  code === 'rate_limited' || code === 'not_connected';

/** What to do after a send has failed. Waiting for a channel, or for a rate limit, is not an attempt. */
export function afterFailure(
  error: SwitchboardError,
  attemptsBefore: number,
): { attempts: number; retryInMs?: number } {
  if (surelyUnsent(error)) {
    return { attempts: attemptsBefore, retryInMs: Math.max(error.retryAfterMs ?? NOT_CONNECTED_WAIT_MS, 100) };
  }
  const attempts = attemptsBefore + 1;
  if (!error.retryable || attempts >= MAX_ATTEMPTS) return { attempts };
  return {
    attempts,
    retryInMs: Math.max(error.retryAfterMs ?? 0, Math.min(500 * 2 ** attemptsBefore, LONGEST_BACKOFF_MS)),
  };
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { ErrorDetails } from 'switchboard/sdk';

const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 30_000;

/** Waits before the next attempt: longer with each failure, and as long as was asked. Ends early if `signal` aborts. */
export async function backOff(failures: number, error: ErrorDetails, signal: AbortSignal): Promise<void> {
  const delayMs = error.retryable ? Math.min(MAX_DELAY_MS, FIRST_DELAY_MS * 2 ** failures) : MAX_DELAY_MS;
  const jitteredMs = delayMs * (0.75 + Math.random() / 4);
  await sleep(Math.max(jitteredMs, error.retryAfterMs ?? 0), undefined, { signal }).catch(() => {});
}

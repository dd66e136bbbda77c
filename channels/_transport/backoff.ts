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

/** Repeats a check, which resolves to its error if it has one, until `signal` aborts. It backs off while that fails. */
export async function keepChecking(
  check: () => Promise<ErrorDetails | undefined>,
  everyMs: number,
  signal: AbortSignal,
): Promise<void> {
  for (let failures = 0; !signal.aborted; ) {
    const error = await check();
    failures = error ? failures + 1 : 0;
    if (error) await backOff(failures, error, signal);
    else await sleep(everyMs, undefined, { signal }).catch(() => {});
  }
}

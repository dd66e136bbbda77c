import { type ChannelHealth, describeError, type ErrorDetails, SwitchboardError } from 'switchboard/sdk';
import { backOff } from '../_transport/backoff.ts';
import type { EmailContext } from './inbound.ts';

/** Servers lock an account that keeps giving a wrong password. */
const AFTER_REFUSAL_MS = 15 * 60_000;

/** Whether mail can be sent. It logs in at the start, and after a failure until a login or a send succeeds. */
export function watchSmtp(logIn: () => Promise<void>, logger: EmailContext['logger']) {
  const stopping = new AbortController();
  const { signal } = stopping;
  let health: ChannelHealth = { status: 'connecting' };
  let isRetrying = false;

  function succeeded(): void {
    health = { status: 'up' };
  }

  function failed(error: unknown): void {
    const detail = describeError(error);
    if (signal.aborted) return;
    if (detail !== health.detail) logger.warn({ error: detail }, 'Mail cannot be sent for now');
    health = { status: 'down', detail };
    if (!isRetrying) void retry(error);
  }

  async function retry(firstError: unknown): Promise<void> {
    isRetrying = true;
    let error = firstError;
    for (let failures = 0; health.status === 'down'; failures++) {
      await backOff(failures, pauseFor(error, failures), signal);
      if (signal.aborted || health.status !== 'down') break;
      await logIn().then(succeeded, (thrown) => {
        error = thrown;
        failed(thrown);
      });
    }
    isRetrying = false;
  }

  logIn().then(succeeded, failed);
  return { health: () => health, succeeded, failed, stop: () => stopping.abort() };
}

function pauseFor(error: unknown, failures: number): ErrorDetails {
  if (!(error instanceof SwitchboardError)) return { retryable: true };
  // A stale token is renewed at once, but only once.
  const isRefused = error.code === 'unauthorized' && (!error.retryable || failures > 0);
  return isRefused ? { retryAfterMs: AFTER_REFUSAL_MS } : error;
}

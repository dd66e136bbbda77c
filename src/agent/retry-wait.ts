import type { SwitchboardError } from '../sdk/errors.ts';
import type { TurnScope } from './turn-scope.ts';

/** The waits before the second and the third attempt at a model call. */
const RETRY_WAITS_MS = [2000, 4000];

/** Counts a failed model call, and gives how long to put the turn down for. Undefined: it is not to be tried again. */
export function retryWait({ journal, held }: TurnScope, error: SwitchboardError): number | undefined {
  const backoffMs = RETRY_WAITS_MS[journal.turn.progress.failures++];
  if (!error.retryable || backoffMs === undefined || held.channel?.live) return undefined;
  return Math.max(backoffMs, error.retryAfterMs ?? 0);
}

import { asSwitchboardError, SwitchboardError } from '../sdk/errors.ts';
import { withDeadline } from '../time/deadline.ts';

const TIMEOUT_MS = 30_000;

export interface Outcome {
  /** What was tried, such as "mandy slack: app token". */
  name: string;
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  detail: string;
  fix?: string;
}

export interface Check {
  name: string;
  /** What to do about a failure that does not say so itself. */
  fix: string;
  timeoutMs?: number;
  run(signal: AbortSignal): Promise<string | { skipped: string }>;
}

export function failure(name: string, error: unknown, fix: string): Outcome {
  const { message, hint = fix } = asSwitchboardError(error);
  return { name, status: 'failed', detail: message, fix: hint };
}

/** Never throws, and never takes longer than the check's time. */
export async function outcomeOf({ name, fix, timeoutMs = TIMEOUT_MS, run }: Check): Promise<Outcome> {
  const timeoutError = () => new SwitchboardError('timeout', `There was no answer in ${timeoutMs / 1000} s`);
  try {
    const found = await withDeadline(async (signal) => run(signal), { timeoutMs, timeoutError });
    return typeof found === 'object' && found?.skipped
      ? { name, status: 'skipped', detail: found.skipped }
      : { name, status: 'ok', detail: String(found ?? '') };
  } catch (error) {
    return failure(name, error, fix);
  }
}

import { SwitchboardError } from '../sdk/errors.ts';
import type { Lifecycle } from '../sdk/plugin.ts';
import { withDeadline } from '../time/deadline.ts';

/** Loading may have a vendor's SDK to read, or TypeScript to compile. */
const TIMEOUT_MS = { loading: 30_000, initialize: 10_000, start: 10_000, stop: 5000, cleanup: 5000 };

/** Runs a plugin's code. If it hangs, it fails. */
export function inTime<T>(step: keyof typeof TIMEOUT_MS, work: () => T | Promise<T>): Promise<T> {
  const timeoutMs = TIMEOUT_MS[step];
  const timeoutError = () => new SwitchboardError('timeout', `Its ${step} took over ${timeoutMs / 1000} s`);
  return withDeadline(async () => work(), { timeoutMs, timeoutError });
}

/** Runs one step of a plugin's life, if it has that step. */
export async function runStep(plugin: Lifecycle, step: Exclude<keyof Lifecycle, 'doctorChecks'>): Promise<void> {
  await inTime(step, () => plugin[step]?.());
}

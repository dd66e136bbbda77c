import { SwitchboardError } from '../sdk/errors.ts';
import type { Lifecycle } from '../sdk/plugin.ts';
import { withDeadline } from '../time/deadline.ts';

const STEP_TIMEOUT_MS = { initialize: 15_000, start: 15_000, stop: 5000, cleanup: 5000 };

/** Runs one step of a plugin's life, if it has that step. A step that hangs fails. */
export function runStep(plugin: Lifecycle, step: keyof Lifecycle): Promise<void> {
  const timeoutMs = STEP_TIMEOUT_MS[step];
  return withDeadline(async () => plugin[step]?.(), {
    timeoutMs,
    timeoutError: () => new SwitchboardError('timeout', `The plugin's ${step}() took over ${timeoutMs / 1000} s`),
  });
}

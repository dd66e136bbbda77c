import { dropExpiredValues } from '../store/plugin-storage.ts';
import { applyRetention } from '../store/retention.ts';
import { dropOldSpend } from '../store/spend.ts';
import { Scheduler } from '../tasks/scheduler.ts';
import { repeat } from '../time/repeat.ts';
import type { Parts } from './parts.ts';
import type { Defer } from './undoings.ts';

const HEALTH_CHECK_MS = 10_000;
const SCHEDULE_MS = 500;
const TIDY_MS = 3_600_000;

/** Starts what a server does by the clock. Each is safe to run in several processes at once. */
export function startRoutines({ role, live, shared, channels }: Parts, defer: Defer): void {
  const { db, queue, log } = shared;
  const every = (intervalMs: number, work: () => unknown) => {
    // The frequent ones would fill the log during an outage, which is reported already.
    const level = intervalMs < TIDY_MS ? 'debug' : 'warn';
    const report = (error: unknown) => log[level]({ error }, 'A routine job failed');
    defer(repeat(intervalMs, async () => void (await work()), report));
  };

  const scheduler = new Scheduler(db, queue, live.tasks);
  every(SCHEDULE_MS, () => scheduler.fireDue(new Date()));
  if (role === 'worker') return;

  every(HEALTH_CHECK_MS, () => channels.checkHealth());
  every(TIDY_MS, () => Promise.all([dropExpiredValues(db), dropOldSpend(db)]));
  const { retentionDays } = live.current.storage;
  if (retentionDays) every(TIDY_MS, () => applyRetention(db, retentionDays));
}

import type { Task } from '../config/config.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { suggest } from '../text/suggest.ts';
import { nextSlot } from './scheduler.ts';

export function findTask(tasks: ReadonlyMap<string, Task>, id: string): Task {
  const task = tasks.get(id);
  if (!task) {
    throw new SwitchboardError('not_found', `There is no task "${id}"`, {
      hint: suggest(id, tasks.keys(), 'Add it under "tasks".'),
    });
  }
  return task;
}

/** A task as listings show it. A webhook's address may be a secret, so only its host is given. */
export function describeTask(task: Task) {
  const { id, assistant, output, schedule = null, timezone, deliver } = task;
  return {
    id,
    assistant,
    output,
    schedule,
    timezone,
    next_run: nextSlot(task, new Date()) ?? null,
    deliver: deliver ? describeDelivery(deliver) : null,
  };
}

const describeDelivery = (to: NonNullable<Task['deliver']>) =>
  'channel' in to ? `${to.channel} ${to.address}` : `webhook at ${new URL(to.webhook).host}`;

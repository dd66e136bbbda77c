import { Cron } from 'croner';
import type { Task } from '../config/config.ts';
import type { WakeQueue } from '../queue/queue.ts';
import type { Database } from '../store/database.ts';
import { fireSchedule, lastFired } from '../store/tasks.ts';

/** The first time after this one that a task is due. */
export function nextSlot({ schedule, timezone }: Task, after: Date): Date | undefined {
  return (schedule && new Cron(schedule, { timezone }).nextRun(after)) || undefined;
}

/** Starts scheduled tasks. Every process runs one, and the store lets only one of them fire each slot. */
export class Scheduler {
  readonly #db: Database;
  readonly #queue: WakeQueue;
  readonly #tasks: ReadonlyMap<string, Task>;
  readonly #slots = new WeakMap<Task, Date | undefined>();

  constructor(db: Database, queue: WakeQueue, tasks: ReadonlyMap<string, Task>) {
    this.#db = db;
    this.#queue = queue;
    this.#tasks = tasks;
  }

  /** However many slots have been missed, a task that is due runs once. */
  async fireDue(now: Date): Promise<void> {
    for (const task of [...this.#tasks.values()].filter(({ schedule }) => schedule)) {
      const slot = this.#slots.has(task) ? this.#slots.get(task) : await this.#lookUp(task, now);
      if (!slot || slot > now) continue;
      const wake = await fireSchedule(this.#db, task, slot, now);
      if (wake) this.#queue.wake(wake);
      this.#slots.delete(task);
    }
  }

  async #lookUp(task: Task, now: Date): Promise<Date | undefined> {
    const slot = nextSlot(task, await lastFired(this.#db, task.id, `${task.schedule} ${task.timezone}`, now));
    this.#slots.set(task, slot);
    return slot;
  }
}

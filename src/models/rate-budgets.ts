import { randomUUID } from 'node:crypto';
import type { SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { RateBucket } from '../sdk/provider.ts';
import type { SharedCells } from '../store/shared-cells.ts';
import { admit, type Budget, backOff, NEW_BUDGET, report } from './budget.ts';
import type { PromptSize } from './tokens.ts';

/** A model with no limits is looked at only this often, to hear of another worker's rate-limit error. */
const QUIET_MS = 1000;

/** One call's place in a budget. */
export interface Ticket {
  report(buckets: RateBucket[]): void;
  /** Resolves to the wait that a rate-limit error has brought about, if it was one. */
  finish(error?: SwitchboardError): Promise<number | undefined>;
}

/** The rate budgets that all workers share. If they cannot be reached, calls go ahead. */
export class RateBudgets {
  readonly #cells: SharedCells;
  readonly #log: Logger;
  readonly #quietUntil = new Map<string, number>();
  readonly #pending = new Map<string, { changes: ((budget: Budget) => Budget)[]; done: Promise<void> }>();
  readonly #writing = new Map<string, Promise<void>>();

  constructor(cells: SharedCells, log: Logger) {
    this.#cells = cells;
    this.#log = log;
  }

  /** A ticket, or how long to wait before asking again. */
  async ask(model: string, size: PromptSize, cannotWait: boolean): Promise<Ticket | { waitMs: number }> {
    const id = randomUUID();
    const isCounted = Date.now() >= (this.#quietUntil.get(model) ?? 0);
    let waitMs = 0;
    let hadStrikes = false;
    if (isCounted) {
      const call = { id, ...size, cannotWait };
      await this.#change(model, (before) => {
        const { budget, ...verdict } = admit(before, call, Date.now());
        [waitMs, hadStrikes] = [verdict.waitMs, budget.strikes > 0];
        if (budget.buckets?.length === 0 && !waitMs && !hadStrikes) this.#quietUntil.set(model, Date.now() + QUIET_MS);
        return budget;
      });
    }
    return waitMs > 0 ? { waitMs } : this.#ticket(model, id, { isCounted, hadStrikes });
  }

  reset(model: string): Promise<void> {
    return this.#change(model, () => NEW_BUDGET);
  }

  #ticket(model: string, id: string, { isCounted, hadStrikes }: { isCounted: boolean; hadStrikes: boolean }): Ticket {
    let isOpen = isCounted;
    const close = (buckets: RateBucket[] | undefined) => {
      if (buckets?.length) this.#quietUntil.delete(model);
      if (isOpen || buckets?.length) void this.#change(model, (budget) => report(budget, id, buckets, Date.now()));
      isOpen = false;
    };
    return {
      report: close,
      finish: async (error) => {
        close(error ? undefined : []);
        if (!error && hadStrikes) void this.#change(model, (budget) => ({ ...budget, strikes: 0 }));
        if (error?.code !== 'rate_limited') return undefined;

        let { blockedUntil } = backOff(NEW_BUDGET, error.retryAfterMs, Date.now());
        await this.#change(model, (before) => {
          const budget = backOff(before, error.retryAfterMs, Date.now());
          blockedUntil = budget.blockedUntil;
          return budget;
        });
        this.#quietUntil.delete(model);
        return Math.max(0, blockedUntil - Date.now());
      },
    };
  }

  /** Changes that gather while one write is under way go together in the next. Each may be applied more than once. */
  #change(model: string, change: (budget: Budget) => Budget): Promise<void> {
    let batch = this.#pending.get(model);
    if (!batch) {
      const changes: (typeof change)[] = [];
      const done = Promise.resolve(this.#writing.get(model)).then(() => {
        this.#pending.delete(model);
        return this.#write(model, changes).catch((error) =>
          this.#log.debug({ error }, 'A rate budget could not be reached'),
        );
      });
      batch = { changes, done };
      this.#pending.set(model, batch);
      this.#writing.set(model, done);
    }
    batch.changes.push(change);
    return batch.done;
  }

  async #write(model: string, changes: ((budget: Budget) => Budget)[]): Promise<void> {
    for (;;) {
      const stored = await this.#cells.read(`budget ${model}`);
      const next = JSON.stringify(
        changes.reduce<Budget>((budget, change) => change(budget), stored ? JSON.parse(stored) : NEW_BUDGET),
      );
      if (next === stored || (await this.#cells.swap(`budget ${model}`, stored, next))) return;
    }
  }
}

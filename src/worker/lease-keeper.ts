import type { HeldLease } from '../outbound/held-conversation.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { Database } from '../store/database.ts';
import { LEASE_MS, leaseLost, renewLeases } from '../store/leases.ts';
import { claimWork, type Work } from '../store/work.ts';
import { repeat } from '../time/repeat.ts';

interface Holding {
  lease: HeldLease;
  controller: AbortController;
  /** On our own clock, counted from before the store was asked, so never later than the store's own reckoning. */
  expiresAt: number;
}

/** Holds this process's leases, and renews them all in one statement. */
export class LeaseKeeper {
  readonly #db: Database;
  readonly #holdings = new Map<HeldLease, Holding>();
  readonly stop: () => void;

  constructor(db: Database, log: Logger) {
    this.#db = db;
    this.stop = repeat(
      LEASE_MS / 4,
      () => this.#renew(),
      (error) => log.debug({ error }, 'Leases could not be renewed'),
    );
  }

  async claim(db: Database, conversationId: string): Promise<{ lease: HeldLease; work?: Work } | undefined> {
    const askedAt = performance.now();
    const claimed = await claimWork(db, conversationId);
    if (!claimed) return undefined;

    const controller = new AbortController();
    const assertHeld = () => {
      if (performance.now() > holding.expiresAt) controller.abort(leaseLost());
      controller.signal.throwIfAborted();
    };
    const holding = {
      lease: { ...claimed.lease, signal: controller.signal, assertHeld },
      controller,
      expiresAt: askedAt + LEASE_MS,
    };
    this.#holdings.set(holding.lease, holding);
    return { lease: holding.lease, work: claimed.work };
  }

  /** Stops renewing a lease, and stops whatever is still running under it. */
  forget(lease: HeldLease): void {
    this.#holdings.get(lease)?.controller.abort(RELEASED);
    this.#holdings.delete(lease);
  }

  abortAll(reason: Error): void {
    for (const { controller } of this.#holdings.values()) controller.abort(reason);
  }

  async #renew(): Promise<void> {
    const holdings = [...this.#holdings.values()];
    if (holdings.length === 0) return;
    const askedAt = performance.now();
    const renewed = await renewLeases(
      this.#db,
      holdings.map(({ lease }) => lease),
    );
    for (const holding of holdings) {
      if (renewed.get(holding.lease.conversation.id) === holding.lease.fence) holding.expiresAt = askedAt + LEASE_MS;
      else holding.controller.abort(leaseLost());
    }
  }
}

const RELEASED = new Error('The conversation has been let go');

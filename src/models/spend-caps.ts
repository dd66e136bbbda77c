import { randomUUID } from 'node:crypto';
import type { Events } from '../registry/events.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { Database } from '../store/database.ts';
import { indexable } from '../store/keys.ts';
import { type Account, type Balance, holdSpend, settleSpend } from '../store/spend.ts';

const WARN_AT = 0.8;
const RECHECK_MS = 250;

export interface Cap {
  scope: 'deployment' | 'assistant' | 'sender';
  /** By UTC. */
  period: 'day' | 'month';
  usd: number;
}

/** On whose account a call is made, and the caps that they are under. */
export interface Payer {
  assistant: string;
  senderId: string;
  caps: readonly Cap[];
}

export interface Hold {
  settle(costUsd: number): Promise<void>;
}

type CappedAccount = Account & { cap: Cap };

function accountsOf({ assistant, senderId, caps }: Payer, now: Date): CappedAccount[] {
  return caps.map((cap) => {
    const start = now.toISOString().slice(0, cap.period === 'day' ? 10 : 7);
    const who = { ...(cap.scope !== 'deployment' && { assistant }), ...(cap.scope === 'sender' && { senderId }) };
    return { cap, ...who, since: new Date(start), key: indexable(JSON.stringify([start, ...Object.values(who)])) };
  });
}

/** Keeps spending under its caps, across workers. A cap is passed by at most the cost of one call. */
export class SpendCaps {
  readonly #db: Database;
  readonly #events: Events;
  readonly #log: Logger;

  constructor(db: Database, events: Events, log: Logger) {
    this.#db = db;
    this.#events = events;
    this.#log = log;
  }

  /** Holds the most that a call can cost. Near a cap it must wait to see what the calls under way cost. */
  async hold(payer: Payer, mostUsd: number): Promise<Hold | { waitMs: number } | SwitchboardError> {
    const accounts = accountsOf(payer, new Date());
    const firstOver = (balances: Balance[], amount: (balance: Balance) => number) =>
      accounts.find(({ cap }, index) => balances[index] && amount(balances[index]) >= cap.usd);
    const committed = ({ spentUsd, heldUsd }: Balance) => spentUsd + heldUsd;

    const id = randomUUID();
    const balances = await holdSpend(this.#db, accounts, { id, usd: mostUsd }, (found) => !firstOver(found, committed));
    const reached = firstOver(balances, ({ spentUsd }) => spentUsd)?.cap;
    if (reached) {
      return new SwitchboardError(
        'spend_cap',
        `The ${reached.scope}'s cap of $${reached.usd} a ${reached.period} is reached`,
        { hint: 'Raise it under "limits", or wait.' },
      );
    }
    return firstOver(balances, committed)
      ? { waitMs: RECHECK_MS }
      : { settle: (costUsd) => this.#settle(id, accounts, costUsd) };
  }

  /** Only one call takes an account across a line, so each warning is given once. */
  async #settle(holdId: string, accounts: CappedAccount[], costUsd: number): Promise<void> {
    const totals = await settleSpend(this.#db, holdId, accounts, costUsd);
    for (const { key, cap, assistant = null, senderId = null } of accounts) {
      const total = totals.get(key) ?? 0;
      const crossed = (line: number) => total - costUsd < line && total >= line;
      if (!crossed(cap.usd) && !crossed(cap.usd * WARN_AT)) continue;
      const facts = {
        scope: cap.scope,
        period: cap.period,
        assistant,
        sender: senderId,
        cap_usd: cap.usd,
        spent_usd: total,
      };
      this.#log.warn(facts, crossed(cap.usd) ? 'A spend cap is reached' : 'Spending has reached 80% of a cap');
      this.#events.emit(crossed(cap.usd) ? 'spend.cap_reached' : 'spend.cap_near', facts);
    }
  }
}

import type { HeldConversation } from '../outbound/held-conversation.ts';
import { isStored, storeMessage } from '../store/inbox.ts';
import { type Run, signalFor } from '../store/runs.ts';
import { dueAt } from '../workflow/machine/run-state.ts';

/** The timers of a conversation's runs, for the length of one shift. */
export class Timers {
  readonly #held: HeldConversation;
  readonly #now: () => Date;
  readonly #posted = new Set<string>();

  constructor(held: HeldConversation, now: () => Date) {
    this.#held = held;
    this.#now = now;
  }

  /** A timer that has run out joins the inbox, in its place among the messages. Resolves to whether one did. */
  async postDue(runs: Run[]): Promise<boolean> {
    const { db, lease } = this.#held;
    const { assistant, channel } = lease.conversation;
    let posted = false;
    for (const run of runs) {
      const sentAt = dueAt(run.state);
      if (!sentAt || sentAt > this.#now()) continue;
      const due = sentAt.toISOString();
      const signal = signalFor({ ...run, conversation: lease.conversation }, due, { type: 'timer', due });
      this.#posted.add(run.id + due);
      if (await isStored(db, { assistant, channel, platformId: signal.platformId })) continue;
      await storeMessage(db, { ...signal, sentAt });
      posted = true;
    }
    return posted;
  }

  /** How long each timer that is not posted has yet to run. */
  waitsMs(runs: Run[]): number[] {
    const nowMs = this.#now().getTime();
    return runs.flatMap(({ id, state }) => {
      const due = dueAt(state);
      return due && !this.#posted.has(id + due.toISOString()) ? [Math.max(0, due.getTime() - nowMs)] : [];
    });
  }
}

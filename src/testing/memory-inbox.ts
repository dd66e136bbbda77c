import type { InboundMessage, Receipt, Sender } from '../sdk/channel.ts';

/** The gateway's intake without the database. It can be held, or made to fail, to see what a channel does meanwhile. */
export class MemoryInbox<ReplyTo> {
  /** Every call of `receive`, whatever came of it. */
  readonly received: InboundMessage<ReplyTo>[] = [];
  readonly stored: InboundMessage<ReplyTo>[] = [];
  readonly refusals: { sender: Sender; reason: string }[] = [];
  /** Stands for the `allow` list. */
  allows: (sender: Sender, groups?: string[]) => boolean = () => true;
  #held: Promise<void> | undefined;
  #failing = false;

  /** Messages wait, unstored, until the result is called. */
  hold(): () => void {
    let release = () => {};
    this.#held = new Promise((resolve) => {
      release = resolve;
    });
    return release;
  }

  /** `receive` rejects until the result is called. */
  fail(): () => void {
    this.#failing = true;
    return () => {
      this.#failing = false;
    };
  }

  async receive(message: InboundMessage<ReplyTo>): Promise<Receipt> {
    this.received.push(message);
    if (this.#failing) throw new Error('The store is down');
    await this.#held;
    const { id, conversation, sender, groups, overheard } = message;
    if (overheard && !this.stored.some((earlier) => earlier.conversation === conversation)) return 'ignored';
    if (this.stored.some((earlier) => earlier.id === id)) return 'duplicate';
    if (!this.allows(sender, groups)) {
      this.refusals.push({ sender, reason: 'is not on the allow list' });
      return 'refused';
    }
    this.stored.push(message);
    return 'stored';
  }
}

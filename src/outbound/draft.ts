import { randomUUID } from 'node:crypto';
import type { Channel, TextStream } from '../sdk/channel.ts';
import type { JsonObject } from '../sdk/json.ts';
import type { DraftRecord } from '../store/tables.ts';
import { saveDraft } from '../store/turns.ts';
import { settlesWithin } from '../time/deadline.ts';
import type { HeldConversation } from './held-conversation.ts';

/** An answer that is whole within this time of its first word is a single post. */
const FIRST_SHOW_MS = 700;
const BETWEEN_EDITS_MS = 1200;
const LONGEST_SHOW_MS = 60_000;

/** Shows an answer as it is written, in one message that the outbox later replaces with the final text. */
export class Draft implements TextStream {
  readonly #held: HeldConversation;
  readonly #turn: { id: string; replyTo: JsonObject };
  #record: DraftRecord | null;
  #text = '';
  #shown = '';
  #timer: NodeJS.Timeout | undefined;
  #showing: Promise<void> | undefined;
  #givenUp = false;

  constructor(held: HeldConversation, turn: { id: string; replyTo: JsonObject }, record: DraftRecord | null) {
    this.#held = held;
    this.#turn = turn;
    this.#record = record;
  }

  get exists(): boolean {
    return this.#record !== null;
  }

  write(text: string): void {
    this.#text += text;
    if (!this.#timer && !this.#showing && !this.#givenUp) this.#showIn(this.#record ? BETWEEN_EDITS_MS : FIRST_SHOW_MS);
  }

  reset(): void {
    this.#text = '';
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** Stops, and waits for a post that is still in flight, so that nothing can land after the final text. */
  async pause(): Promise<void> {
    this.reset();
    if (this.#showing) await settlesWithin(LONGEST_SHOW_MS, this.#showing);
  }

  /** Gives the message up, for the reply that will replace it. */
  async release(): Promise<DraftRecord | null> {
    await this.pause();
    const record = this.#record;
    this.#record = null;
    this.#shown = '';
    return record;
  }

  #showIn(delayMs: number): void {
    this.#timer = setTimeout(async () => {
      this.#timer = undefined;
      const text = this.#text;
      this.#showing = this.#show(text).catch((error) => {
        // A draft is a nicety: the final text does not depend on it.
        this.#givenUp = true;
        this.#held.log.debug({ error }, 'A draft could not be shown');
      });
      await this.#showing;
      this.#showing = undefined;
      if (this.#text && this.#text !== text && !this.#givenUp) this.#showIn(BETWEEN_EDITS_MS);
    }, delayMs);
  }

  async #show(markdown: string): Promise<void> {
    const { channel } = this.#held;
    const [text, overflow] = channel?.format(markdown) ?? [];
    if (!channel || !text || text === this.#shown) return;
    await this.#put(channel, text);
    this.#shown = text;
    // The message is full. The rest follows with the final text.
    if (overflow) this.#givenUp = true;
  }

  /** The lease is checked after each wait: a late draft would stand beside the final text, or overwrite it. */
  async #put(channel: Channel, text: string): Promise<void> {
    const { lease } = this.#held;
    const earlier = this.#record;
    const record = earlier ?? { key: randomUUID(), createdAt: new Date().toISOString() };
    const part = { key: record.key, text, replyTo: this.#turn.replyTo, createdAt: new Date(record.createdAt) };
    const messageId = earlier && (earlier.messageId ?? (await channel.findSent?.(part)));
    if (messageId) {
      this.#record = { ...record, messageId };
      lease.assertHeld();
      return channel.edit?.(messageId, part);
    }
    // On record before it is posted, so that after a crash it can be looked for.
    await this.#save(record);
    lease.assertHeld();
    await this.#save({ ...record, messageId: await channel.send(part) });
  }

  #save(record: DraftRecord): Promise<void> {
    this.#record = record;
    return saveDraft(this.#held.db, this.#held.lease, this.#turn.id, record);
  }
}

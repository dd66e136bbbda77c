import { type ChannelContext, describeError, type Receipt, SwitchboardError } from 'switchboard/sdk';
import { backOff } from '../_transport/backoff.ts';
import type { Cursor, Cursors } from './cursors.ts';
import type { ReplyTo } from './destination.ts';
import type { Directory } from './directory.ts';
import { isFromPerson, readMessage } from './inbound.ts';
import { type DiscordMessage, history, MAX_HISTORY } from './message.ts';
import type { DiscordApi } from './rest.ts';
import { compareIds } from './snowflake.ts';

const MAX_WAITING = 10_000;

interface Parts {
  context: Pick<ChannelContext<unknown, ReplyTo>, 'receive' | 'logger' | 'assistant'>;
  api: DiscordApi;
  directory: Directory;
  cursors: Cursors;
}

/**
 * Takes messages into the store, each channel's in order. Discord takes no acknowledgement and sends nothing twice, so
 * a message is retried until it is stored, and a channel's cursor passes it only then.
 */
export class MessageFeed {
  readonly #parts: Parts;
  readonly #stop: AbortSignal;
  /** The last piece of work in line for each channel. */
  readonly #lines = new Map<string, Promise<void>>();
  /** The channels with no gap between their cursor and what this session delivers. */
  #caughtUp = new Set<string>();
  /** Where to read from in channels that may have no cursor, and may have called the assistant meanwhile. */
  readonly #leads = new Map<string, Cursor>();
  #catchingUp: Promise<void> | undefined;
  #waiting = 0;
  #overflowed = false;

  constructor(parts: Parts, stop: AbortSignal) {
    this.#parts = parts;
    this.#stop = stop;
  }

  get hasBegunCatchingUp(): boolean {
    return this.#catchingUp !== undefined;
  }

  /** Fetches whatever was sent before now, as a new session replays nothing. */
  catchUp(): void {
    const caughtUp = new Set<string>();
    this.#caughtUp = caughtUp;
    // These may have no cursor until their line has moved.
    for (const channelId of this.#lines.keys()) void this.#inLine(channelId, () => this.#fillGap(channelId, caughtUp));
    this.#fillEach(() => this.#parts.cursors.recent());
  }

  /** Does the same for channels in which the assistant may never have been called before. */
  lookInto(leads: Cursor[]): void {
    for (const lead of leads) this.#leads.set(lead.channelId, lead);
    this.#fillEach(async () => leads.map(({ channelId }) => channelId));
  }

  /** Resolves to whether all that has been heard of until now has been dealt with. */
  async settled(): Promise<boolean> {
    await Promise.all([this.#catchingUp, ...this.#lines.values()]);
    return !this.#stop.aborted && !this.#overflowed;
  }

  hear(message: DiscordMessage): void {
    if (!isFromPerson(message)) return;
    if (this.#waiting >= MAX_WAITING) this.#overflowed = true;
    if (this.#overflowed) return;
    const caughtUp = this.#caughtUp;
    void this.#inLine(message.channel_id, async () => {
      const { directory, context } = this.#parts;
      const inbound = await readMessage(message, directory, context.assistant.name);
      if (!inbound) return;
      await this.#fillGap(message.channel_id, caughtUp, message.id);
      if (inbound.overheard && (await this.#isPassed(message))) return;
      await this.#pass(message, await context.receive(inbound));
    });
  }

  /** Replayed, talk from before the assistant was called into a thread would now be taken as meant for it. */
  async #isPassed({ id, channel_id: channelId }: DiscordMessage): Promise<boolean> {
    const cursor = await this.#parts.cursors.get(channelId);
    return cursor !== undefined && compareIds(id, cursor.after) <= 0;
  }

  #fillEach(channelIds: () => Promise<string[]>): void {
    const caughtUp = this.#caughtUp;
    const fillAll = async () => {
      for (const id of await channelIds()) await this.#inLine(id, () => this.#fillGap(id, caughtUp));
    };
    this.#catchingUp = Promise.resolve(this.#catchingUp).then(() => this.#persist(fillAll));
  }

  async #fillGap(channelId: string, caughtUp: Set<string>, before?: string): Promise<void> {
    if (caughtUp.has(channelId) && !this.#leads.has(channelId)) return;
    const { directory, context, cursors } = this.#parts;
    const cursor = await cursors.get(channelId);
    const from = cursor ?? this.#leads.get(channelId);
    const missed = from ? await this.#missed(from, before, cursor ? 'warn' : 'debug') : [];
    for (const found of missed.filter(isFromPerson)) {
      const message = { ...found, guild_id: from?.guildId };
      await this.#persist(async () => {
        const inbound = await readMessage(message, directory, context.assistant.name);
        if (inbound) await this.#pass(message, await context.receive(inbound));
      });
    }
    this.#stop.throwIfAborted();
    const newest = missed.at(-1);
    if (cursor && newest) await cursors.set({ ...cursor, after: newest.id });
    caughtUp.add(channelId);
    this.#leads.delete(channelId);
  }

  /** A server lists channels that the bot may not read, so a refusal is not always worth a warning. */
  async #missed(
    { channelId, after }: Cursor,
    before: string | undefined,
    level: 'warn' | 'debug',
  ): Promise<DiscordMessage[]> {
    const { api, context, cursors } = this.#parts;
    try {
      const missed = await history(api, channelId, { after, before, signal: this.#stop });
      if (missed.length >= MAX_HISTORY) {
        context.logger.warn(`Only the last ${MAX_HISTORY} messages of Discord channel ${channelId} were caught up`);
      }
      return missed;
    } catch (error) {
      if (!(error instanceof SwitchboardError) || error.retryable) throw error;
      if (error.code === 'not_found') await cursors.delete(channelId);
      else context.logger[level](`Missed messages could not be fetched: ${describeError(error)}`);
      return [];
    }
  }

  /** Moves the cursor, never backwards. A stranger's message, or talk in a thread of others, makes no new one. */
  async #pass(
    { id, channel_id: channelId, guild_id: guildId = null }: DiscordMessage,
    receipt: Receipt,
  ): Promise<void> {
    const cursor = await this.#parts.cursors.get(channelId);
    const moves = cursor ? compareIds(id, cursor.after) > 0 : receipt === 'stored' || receipt === 'duplicate';
    if (moves) await this.#parts.cursors.set({ channelId, guildId, after: id });
  }

  async #inLine(channelId: string, work: () => Promise<void>): Promise<void> {
    const done = (this.#lines.get(channelId) ?? Promise.resolve()).then(() => this.#persist(work));
    this.#lines.set(channelId, done);
    this.#waiting += 1;
    await done;
    this.#waiting -= 1;
    if (this.#lines.get(channelId) === done) this.#lines.delete(channelId);
    if (this.#overflowed && this.#waiting === 0) {
      this.#overflowed = false;
      this.catchUp();
    }
  }

  /** Repeats some work until it is done, can never be done, or listening stops. Never rejects. */
  async #persist(work: () => Promise<void>): Promise<void> {
    const { logger } = this.#parts.context;
    for (let failures = 0; !this.#stop.aborted; failures++) {
      try {
        return await work();
      } catch (error) {
        if (this.#stop.aborted) return;
        const known = error instanceof SwitchboardError ? error : undefined;
        if (known && !known.retryable) {
          return logger.error(`A Discord message was passed over: ${describeError(error)}`);
        }
        if (failures === 0) logger.warn(`Discord messages are waiting to be stored: ${describeError(error)}`);
        await backOff(failures, { retryable: true, retryAfterMs: known?.retryAfterMs }, this.#stop);
      }
    }
  }
}

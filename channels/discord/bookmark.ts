import { setTimeout as sleep } from 'node:timers/promises';
import type { SessionInfo } from '@discordjs/ws';
import { describeError, type PluginContext } from 'switchboard/sdk';
import { z } from 'zod';

const KEY = 'bookmark';
const BETWEEN_SAVES_MS = 1000;
/** Allows for our clock being ahead of Discord's, and for events that are still on their way. */
const LAG_MS = 5 * 60_000;

const place = z.object({
  session: z.object({
    sessionId: z.string(),
    resumeURL: z.string(),
    sequence: z.number(),
    shardId: z.number(),
    shardCount: z.number(),
  }),
  heardUntilMs: z.number(),
});

/**
 * How far the bot has got with everything that Discord has told it. Whichever process listens next resumes the session
 * from there, which is the only way to learn of a new DM that began while nobody was connected.
 */
export class Bookmark {
  readonly #context: Pick<PluginContext, 'storage' | 'logger'>;
  readonly #settled: () => Promise<boolean>;
  readonly #stop: AbortSignal;
  #heardUntilMs = Date.now();
  #next: (() => SessionInfo | null | undefined) | undefined;
  #isSaving = false;

  /** `settled` resolves to whether all that had been heard when it was called has been stored. */
  constructor(context: Pick<PluginContext, 'storage' | 'logger'>, settled: () => Promise<boolean>, stop: AbortSignal) {
    this.#context = context;
    this.#settled = settled;
    this.#stop = stop;
  }

  /** No message from before this time is still to be fetched. At the very first start, it is that start. */
  get heardUntilMs(): number {
    return this.#heardUntilMs;
  }

  /** Gives the session that the last listener left. */
  async open(): Promise<SessionInfo | undefined> {
    const left = place.safeParse(await this.#context.storage.get(KEY)).data;
    if (left) this.#heardUntilMs = left.heardUntilMs;
    return left?.session;
  }

  /** Notes that the session has moved on. */
  move(session: () => SessionInfo | null | undefined): void {
    this.#next = session;
    if (!this.#isSaving) void this.#saveAll();
  }

  async #saveAll(): Promise<void> {
    this.#isSaving = true;
    // The shard counts an event just before it tells of it, so the session is never read in the midst of that.
    await sleep(0);
    while (this.#next && !this.#stop.aborted) {
      const session = this.#next();
      this.#next = undefined;
      const heardUntilMs = Math.max(this.#heardUntilMs, Date.now() - LAG_MS);
      if (session && (await this.#settled())) await this.#save(session, heardUntilMs);
      await sleep(BETWEEN_SAVES_MS, undefined, { ref: false });
    }
    this.#isSaving = false;
  }

  async #save(session: SessionInfo, heardUntilMs: number): Promise<void> {
    try {
      await this.#context.storage.set(KEY, { session: { ...session }, heardUntilMs });
      this.#heardUntilMs = heardUntilMs;
    } catch (error) {
      // An older place only means that more is replayed.
      this.#context.logger.debug(`The place in Discord's session was not saved: ${describeError(error)}`);
    }
  }
}

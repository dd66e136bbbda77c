import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SecretMask } from '../../log/secret-mask.ts';
import { asSwitchboardError, SwitchboardError } from '../../sdk/errors.ts';
import type { Json, JsonObject } from '../../sdk/json.ts';
import type { Logger, PluginStorage } from '../../sdk/plugin.ts';
import { excerpt } from '../../text/clip.ts';
import { maskJson } from '../run-tool.ts';
import { type Listing, listingSchema } from './listing.ts';
import type { McpServerConfig } from './schema.ts';
import type { Session } from './session.ts';

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 30_000;
const PROBE_MS = 30_000;
/** A server that says its tools have changed is asked for them no more often than this. */
const RELIST_MS = 1000;

export type ServerState = { state: 'connecting' | 'up' | 'down'; reason: string | null };

interface Parts {
  storage: PluginStorage;
  mask: SecretMask;
  log: Logger;
  /** Hears each change of state, and each sign of life. */
  report(state: ServerState): void;
}

/** Keeps one server connected, and knows its tools whether it is or not. */
export class McpServer {
  readonly config: McpServerConfig;
  status: ServerState = { state: 'connecting', reason: null };
  /** As it last listed them, in this run or an earlier one. */
  listing: Listing | undefined;
  /** The latest attempt to connect. It gives no session if it failed, or if that has dropped. */
  attempt: Promise<Session | undefined> = Promise.resolve(undefined);
  readonly #parts: Parts;
  readonly #attempts = new EventEmitter().setMaxListeners(0);
  readonly #stopping = new AbortController();
  readonly #stopped = once(this.#stopping.signal, 'abort').then(() => 'The gateway is stopping');
  #running: Promise<void> | undefined;
  #toolsChanged = false;

  constructor(config: McpServerConfig, parts: Parts) {
    this.config = config;
    this.#parts = parts;
  }

  /** Does not wait for the server: connecting goes on behind it. */
  async start(): Promise<void> {
    const { Session, reasonOf } = await import('./session.ts');
    this.listing = await storedListing(this.#parts.storage);
    const open = () =>
      new Session(this.config, () => {
        this.#toolsChanged = true;
      });
    this.#running = this.#keepConnected(open, reasonOf);
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#running;
  }

  async call(ownName: string, input: JsonObject, signal: AbortSignal): Promise<Json> {
    const session = await this.connected();
    try {
      return await session.call(ownName, input, signal);
    } catch (error) {
      if (asSwitchboardError(error).code !== 'not_connected') throw error;
      // The server had forgotten the session and ran nothing, so the call goes again in the next one.
      if (((await this.attempt) ?? session) === session) await once(this.#attempts, 'next', { signal });
      return (await this.connected()).call(ownName, input, signal);
    }
  }

  async connected(): Promise<Session> {
    const session = await this.attempt;
    if (session) return session;
    throw new SwitchboardError('unavailable', `The MCP server "${this.config.id}" is down, so the call was not run`);
  }

  async #keepConnected(open: () => Session, reasonOf: (error: unknown) => string): Promise<void> {
    const { signal } = this.#stopping;
    const { log, mask } = this.#parts;
    for (let waitMs = FIRST_WAIT_MS; !signal.aborted; waitMs = Math.min(waitMs * 2, LONGEST_WAIT_MS)) {
      const session = open();
      const opening = session.open().then(() => this.#list(session));
      const over = new AbortController();
      const serving = opening.then(() => this.#watch(session, over.signal)).catch(reasonOf);
      const ending = Promise.race([session.dropped, serving, this.#stopped]);
      this.attempt = Promise.race([opening.then(() => session), ending.then(() => undefined)]).catch(() => undefined);
      this.#attempts.emit('next');

      const startedAt = Date.now();
      const reason = excerpt(mask.apply(await ending), 500);
      over.abort();
      this.attempt = Promise.resolve(undefined);
      // A server that falls over as soon as it is up is not tried ever faster.
      if (this.status.state === 'up' && Date.now() - startedAt > LONGEST_WAIT_MS) waitMs = FIRST_WAIT_MS;
      if (!signal.aborted) {
        if (this.status.state !== 'down') log.warn({ reason }, 'An MCP server is down');
        this.#become({ state: 'down', reason });
      }
      await session.close();
      await sleep(waitMs, undefined, { signal }).catch(() => undefined);
    }
  }

  /** Ends only by throwing. */
  async #watch(session: Session, signal: AbortSignal): Promise<never> {
    signal.throwIfAborted();
    this.#parts.log.info({ tools: this.listing?.length }, 'An MCP server is up');
    for (;;) {
      this.#become({ state: 'up', reason: null });
      for (let waitedMs = 0; waitedMs < PROBE_MS; waitedMs += RELIST_MS) {
        await sleep(RELIST_MS, undefined, { signal });
        if (this.#toolsChanged) await this.#list(session);
      }
      await session.probe();
      await sleep(0, undefined, { signal });
    }
  }

  async #list(session: Session): Promise<void> {
    const { storage, mask, log } = this.#parts;
    this.#toolsChanged = false;
    const listing = maskJson(await session.list(log), mask);
    this.listing = listingSchema.parse(listing);
    await storage
      .set('tools', listing)
      .catch((error) => log.warn({ error }, "An MCP server's list of tools was not kept"));
  }

  #become(status: ServerState): void {
    this.status = status;
    this.#parts.report(status);
  }
}

export async function storedListing(storage: PluginStorage): Promise<Listing | undefined> {
  return listingSchema.safeParse(await storage.get('tools')).data;
}

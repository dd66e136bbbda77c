import { setTimeout as sleep } from 'node:timers/promises';
import type { Billing } from '../models/metered-embedder.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { Passage } from '../sdk/tool.ts';
import { settlesWithin } from '../time/deadline.ts';
import type { Knowledge } from './knowledge.ts';
import { hashOf, REFETCH_MS } from './sources.ts';

const LOOK_EVERY_MS = 2000;
/** Looking through a large folder takes no more than one part in this many of the time. */
const LOOKING_SHARE = 50;
const AFTER_FAILURE_MS = 30_000;
const FIRST_REFETCH_MS = 2000;
const FIRST_SYNC_PATIENCE_MS = 5000;
const STOP_PATIENCE_MS = 2000;

/** Keeps knowledge in sync in the background. It looks at sizes and times, which works on any file system. */
export class KnowledgeKeeper {
  readonly #knowledge: Knowledge;
  readonly #log: Logger;
  readonly #stopping = new AbortController();
  readonly #reported = new Set<string>();
  /** After a URL has failed: the next try, each twice as far off as the last. */
  #refetch: { at: number; waitMs: number } | undefined;
  #reloads = 0;
  #running: Promise<void> | undefined;
  #firstSync: Promise<unknown> | undefined;

  constructor(knowledge: Knowledge, log: Logger) {
    this.#knowledge = knowledge;
    this.#log = log;
  }

  start(): void {
    this.#firstSync ??= settlesWithin(
      FIRST_SYNC_PATIENCE_MS,
      new Promise<void>((onSearchable) => {
        this.#running = this.#keepUp(onSearchable);
      }),
    );
  }

  /** A question that comes right after start waits a moment for the first sync. */
  async search(project: string, question: string, limit: number, billing?: Billing): Promise<Passage[]> {
    this.start();
    await this.#firstSync;
    return this.#knowledge.search(project, question, limit, billing);
  }

  /** A project's language or the embedding model may have changed, which no look at the sources would show. */
  syncAgain(): void {
    this.#reloads++;
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    if (this.#running) await settlesWithin(STOP_PATIENCE_MS, this.#running);
  }

  async #keepUp(onSearchable: () => void): Promise<void> {
    const { signal } = this.#stopping;
    let synced: string | undefined;
    while (!signal.aborted) {
      let waitMs = AFTER_FAILURE_MS;
      try {
        const startedAt = performance.now();
        const look = hashOf(JSON.stringify([this.#reloads, ...(await this.#knowledge.sources()).values()]));
        const restMs = Math.max(LOOK_EVERY_MS, (performance.now() - startedAt) * LOOKING_SHARE);
        if (look !== synced || (this.#refetch && Date.now() >= this.#refetch.at)) await this.#sync(onSearchable);
        [synced, waitMs] = [look, restMs];
      } catch (error) {
        if (!signal.aborted) this.#log.warn({ error }, 'Knowledge could not be synced, and will be tried again');
      }
      await sleep(waitMs, undefined, { signal }).catch(() => undefined);
    }
  }

  async #sync(onSearchable: () => void): Promise<void> {
    let hasUrlFailed = false;
    const unreadable = (project: string, source: string, error: string) => {
      hasUrlFailed ||= /^https?:\/\//.test(source);
      const fault = JSON.stringify([project, source, error]);
      if (!this.#reported.has(fault)) {
        this.#log.warn({ project, source, error }, 'A source of knowledge could not be read');
      }
      this.#reported.add(fault);
    };
    const doubtful = (project: string, source: string, doubt: string) =>
      this.#log.warn({ project, source, doubt }, 'A source may have been misread');
    const counts = await this.#knowledge.sync({ signal: this.#stopping.signal, unreadable, doubtful, onSearchable });
    const waitMs = Math.min(this.#refetch ? this.#refetch.waitMs * 2 : FIRST_REFETCH_MS, REFETCH_MS);
    this.#refetch = hasUrlFailed ? { at: Date.now() + waitMs, waitMs } : undefined;
    if (counts.read + counts.removed > 0) this.#log.info(counts, 'Knowledge is in sync');
  }
}

import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { sql } from 'kysely';
import pg from 'pg';
import type { Json } from '../sdk/json.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { Connection, Database } from './database.ts';

const CHANNEL = 'switchboard';
const RECONNECT_MS = 1000;
/** Room for the largest thing that is sent as news, a remote provider's request, twice over. */
const MOST_UNSENT_LENGTH = 100_000_000;

/**
 * Passing news between processes, in order, over LISTEN and NOTIFY. News can be lost, so it only ever says what the
 * store says too, or what does not matter. With its topic, a payload must stay under 8,000 bytes.
 */
export class Bus {
  readonly #db: Database;
  readonly #connection: Connection;
  readonly #log: Logger;
  readonly #origin = randomUUID();
  readonly #topics = new EventEmitter().setMaxListeners(0);
  #listener: Promise<pg.Client> | undefined;
  #unsent: string[] = [];
  #unsentLength = 0;
  #sending: Promise<void> | undefined;
  #count = 0;
  #closed = false;

  constructor({ db, connection }: { db: Database; connection: Connection }, log: Logger) {
    this.#db = db;
    this.#connection = connection;
    this.#log = log;
  }

  publish(topic: string, payload: Json = null): void {
    this.#topics.emit(`on ${topic}`, payload);
    // The count keeps Postgres from folding two equal pieces of news into one.
    const news = JSON.stringify([this.#origin, topic, payload, this.#count++]);
    if (this.#closed || this.#unsentLength + news.length > MOST_UNSENT_LENGTH) return;
    this.#unsent.push(news);
    this.#unsentLength += news.length;
    this.#sending ??= this.#sendAll();
  }

  /** Resolves, once news is being heard, to the way to stop. */
  async subscribe(topic: string, listener: (payload: Json) => void): Promise<() => void> {
    this.#topics.on(`on ${topic}`, listener);
    await this.#listen();
    return () => this.#topics.off(`on ${topic}`, listener);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#sending;
    await (await this.#listener)?.end();
  }

  async #sendAll(): Promise<void> {
    while (this.#unsent.length > 0) {
      this.#unsentLength = 0;
      await sql`select pg_notify(${CHANNEL}, news) from unnest(${this.#unsent.splice(0)}::text[]) as news`
        .execute(this.#db)
        .catch((error) => this.#log.debug({ error }, 'News for other processes was lost'));
    }
    this.#sending = undefined;
  }

  async #listen(): Promise<void> {
    if (!this.#closed) this.#listener ??= this.#connect();
    await this.#listener;
  }

  async #connect(): Promise<pg.Client> {
    const client = new pg.Client({ ...this.#connection, connectionTimeoutMillis: 5000, keepAlive: true });
    client.on('error', (error) => this.#log.debug({ error }, 'The connection for news broke'));
    client.on('notification', ({ payload = '' }) => {
      const [origin, topic, news] = JSON.parse(payload);
      if (origin !== this.#origin) this.#topics.emit(`on ${topic}`, news);
    });
    client.once('end', () => {
      this.#listener = undefined;
      setTimeout(() => this.#listen(), RECONNECT_MS).unref();
    });
    try {
      await client.connect();
      await client.query(`listen ${CHANNEL}`);
    } catch {
      await client.end();
    }
    return client;
  }
}

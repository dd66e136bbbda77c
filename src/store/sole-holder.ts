import pg from 'pg';
import type { Logger } from '../sdk/plugin.ts';
import type { Connection } from './database.ts';

const CHECK_MS = 1000;
/** A holder that has frozen, or lost its network, loses its session and its locks with it. */
const SILENCE_MS = 10_000;

/** Something that only one process of a deployment may do at a time. */
export interface Duty {
  name: string;
  take(): Promise<void>;
  drop(): Promise<void>;
}

/** Takes each of its duties that no other process holds, now and whenever the holder goes. */
export class SoleHolder {
  readonly #connection: Connection;
  readonly #log: Logger;
  readonly #duties = new Set<Duty>();
  /** With the taking of each, which must end before it is dropped, or it would go on with no lock. */
  readonly #held = new Map<Duty, Promise<void>>();
  #client: pg.Client | undefined;
  #tail: Promise<void> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;

  constructor(connection: Connection, log: Logger) {
    this.#connection = connection;
    this.#log = log;
  }

  /** Resolves, after a first try, to the way to give the duty up. */
  async add(duty: Duty): Promise<() => Promise<void>> {
    this.#duties.add(duty);
    await this.#inTurn(() => this.#takeFree());
    return async () => {
      this.#duties.delete(duty);
      // Dropping can take seconds, and meanwhile the session must stay alive.
      await this.#drop(duty);
      await this.#inTurn(() => this.#unlock(duty));
    };
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    this.#tail = this.#tail
      .then(work)
      .catch((error) => {
        this.#log.debug({ error }, 'The connection that holds single duties broke');
        return this.#dropAll();
      })
      .finally(() => {
        clearTimeout(this.#timer);
        if (this.#duties.size > 0) this.#timer = setTimeout(() => this.#inTurn(() => this.#takeFree()), CHECK_MS);
      });
    return this.#tail;
  }

  async #takeFree(): Promise<void> {
    if (this.#duties.size === 0) return;
    const client = this.#client ?? (await this.#connect());
    await client.query('select');
    for (const duty of [...this.#duties].filter((other) => !this.#held.has(other))) {
      const { rows } = await client.query('select pg_try_advisory_lock(hashtextextended($1, 0)) as ours', [duty.name]);
      if (!rows[0]?.ours || !this.#duties.has(duty)) continue;
      this.#held.set(duty, duty.take());
    }
  }

  async #drop(duty: Duty): Promise<void> {
    const taking = this.#held.get(duty);
    this.#held.delete(duty);
    await taking?.then(() => duty.drop());
  }

  async #unlock({ name }: Duty): Promise<void> {
    if (this.#duties.size === 0) await this.#dropAll();
    await this.#client?.query('select pg_advisory_unlock(hashtextextended($1, 0))', [name]);
  }

  async #connect(): Promise<pg.Client> {
    const timeouts = { connectionTimeoutMillis: SILENCE_MS / 2, query_timeout: SILENCE_MS / 2 };
    const client = new pg.Client({ ...this.#connection, ...timeouts });
    this.#client = client;
    await client.on('error', () => undefined).connect();
    await client.query(`select set_config(name, $1, false) from pg_settings where name = 'idle_session_timeout'`, [
      SILENCE_MS,
    ]);
    return client;
  }

  async #dropAll(): Promise<void> {
    const session = this.#client;
    this.#client = undefined;
    await Promise.all([...this.#held.keys()].map((duty) => this.#drop(duty)));
    await session?.end();
  }
}

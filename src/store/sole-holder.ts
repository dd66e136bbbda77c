import pg from 'pg';
import type { Logger } from '../sdk/plugin.ts';
import { repeat } from '../time/repeat.ts';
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

/** Takes each duty that no other process holds, now and whenever its holder goes. Resolves to the way to give them up. */
export async function holdAlone(connection: Connection, duties: Duty[], log: Logger): Promise<() => Promise<void>> {
  const held = new Set<Duty>();
  let client: pg.Client | undefined;

  const dropAll = async () => {
    const [dropped, session] = [[...held], client];
    held.clear();
    client = undefined;
    await Promise.all(dropped.map((duty) => duty.drop()));
    await session?.end();
  };
  const check = async () => {
    try {
      if (!client) {
        client = new pg.Client({
          ...connection,
          connectionTimeoutMillis: SILENCE_MS / 2,
          query_timeout: SILENCE_MS / 2,
        });
        await client.on('error', () => undefined).connect();
        await client.query(`select set_config(name, $1, false) from pg_settings where name = 'idle_session_timeout'`, [
          SILENCE_MS,
        ]);
      }
      await client.query('select');
      for (const duty of duties.filter((other) => !held.has(other))) {
        const { rows } = await client.query('select pg_try_advisory_lock(hashtextextended($1, 0)) as ours', [
          duty.name,
        ]);
        if (!rows[0]?.ours) continue;
        held.add(duty);
        void duty.take();
      }
    } catch (error) {
      log.debug({ error }, 'The connection that holds single duties broke');
      await dropAll();
    }
  };

  if (duties.length === 0) return async () => undefined;
  let checking = check();
  await checking;
  const stop = repeat(
    CHECK_MS,
    () => {
      checking = check();
      return checking;
    },
    () => undefined,
  );
  return async () => {
    stop();
    await checking;
    await dropAll();
  };
}

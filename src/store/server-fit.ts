import { sql } from 'kysely';
import { SwitchboardError } from '../sdk/errors.ts';
import { type Database, onlyRow } from './database.ts';

const OLDEST_MAJOR = 14;
/** SQL_ASCII keeps whatever bytes it is given. Any other would refuse a message for an emoji in it. */
const ENCODINGS = ['UTF8', 'SQL_ASCII'];

export async function describeServer(db: Database): Promise<{ major: number; encoding: string }> {
  return onlyRow(
    await sql<{ major: number; encoding: string }>`
      select current_setting('server_version_num')::integer / 10000 as major, current_setting('server_encoding') as encoding
    `.execute(db),
  );
}

/** Refuses at once a server that would otherwise fail on some later statement or message. */
export async function assertServerFits(db: Database): Promise<void> {
  const { major, encoding } = await describeServer(db);
  const unfit = (message: string, hint: string) => new SwitchboardError('store_unfit', message, { hint });
  if (major < OLDEST_MAJOR) {
    throw unfit(
      `The server is Postgres ${major}, and ${OLDEST_MAJOR} or later is needed`,
      'Upgrade it, or remove storage.database_url to use the embedded server.',
    );
  }
  if (!ENCODINGS.includes(encoding)) {
    throw unfit(
      `The database's encoding is ${encoding}, which cannot hold every message`,
      "Use one made by: create database NAME encoding 'UTF8' locale 'C' template template0",
    );
  }
}

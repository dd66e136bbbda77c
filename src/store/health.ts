import { sql } from 'kysely';
import type { Database } from './database.ts';

/** The pool's error has no code. */
const POOL_TIMEOUT = 'timeout exceeded when trying to connect';

export async function ping(db: Database): Promise<void> {
  // A standby answers queries, but cannot store a message.
  const { rows } = await sql`select where current_setting('transaction_read_only') = 'off'`.execute(db);
  if (rows.length === 0) throw new Error('The database is read-only');
}

/** Whether a gateway, or a command other than this one, is connected. Each pool has a name of its own. */
export async function isUsedByOthers(db: Database): Promise<boolean> {
  const { rows } = await sql`
    select from pg_stat_activity where datname = current_database()
    and application_name like 'switchboard %' and application_name <> current_setting('application_name')
  `.execute(db);
  return rows.length > 0;
}

/** Whether work may have failed only because the database was out of reach, or too busy to lend a connection. */
export async function isOutage(db: Database, error: unknown): Promise<boolean> {
  if (error instanceof Error && error.message === POOL_TIMEOUT) return true;
  return ping(db).then(
    () => false,
    () => true,
  );
}

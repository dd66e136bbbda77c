import { Migrator, sql } from 'kysely';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { Database } from './database.ts';
import * as initial from './migrations/001-initial.ts';
import * as inboxTime from './migrations/002-inbox-time.ts';
import * as lastSender from './migrations/003-last-sender.ts';

/** In order. A released migration is never edited: add another. */
const MIGRATIONS = { '001-initial': initial, '002-inbox-time': inboxTime, '003-last-sender': lastSender };

const MIGRATION_LOCK = 0x5357_4d47;

export async function migrate(database: Database): Promise<void> {
  await database.connection().execute(async (db) => {
    // Kysely locks too, but only after it has made its own tables, and processes that start together race to make them.
    await sql`select pg_advisory_lock(${MIGRATION_LOCK})`.execute(db);
    const { error } = await new Migrator({
      db: db.withoutPlugins(),
      provider: { getMigrations: async () => MIGRATIONS },
      migrationTableName: 'switchboard_migrations',
      migrationLockTableName: 'switchboard_migrations_lock',
    }).migrateToLatest();
    await sql`select pg_advisory_unlock(${MIGRATION_LOCK})`.execute(db);
    if (!error) return;

    const newer = /previously executed migration .* is missing/.test(describeError(error));
    throw new SwitchboardError(
      'migration_failed',
      newer
        ? 'The database was written by a newer Switchboard'
        : `The database could not be set up: ${describeError(error)}`,
      {
        hint: newer
          ? 'Upgrade this one.'
          : 'Give Switchboard a database of its own, and a user that may create tables in it.',
        cause: error,
      },
    );
  });
}

import { isDeepStrictEqual } from 'node:util';
import { Migrator, sql } from 'kysely';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { Database } from './database.ts';
import * as initial from './migrations/001-initial.ts';
import * as inboxTime from './migrations/002-inbox-time.ts';
import * as lastSender from './migrations/003-last-sender.ts';

/** In order. A released migration is never edited: add another. */
const MIGRATIONS = { '001-initial': initial, '002-inbox-time': inboxTime, '003-last-sender': lastSender };

export const MIGRATION_NAMES = Object.keys(MIGRATIONS);
export const MIGRATION_TABLE = 'switchboard_migrations';
export const MIGRATION_LOCK_TABLE = 'switchboard_migrations_lock';
/** Held by whoever changes the schema. */
export const MIGRATION_LOCK = 0x5357_4d47;

export async function migrate(database: Database): Promise<void> {
  await database.connection().execute(async (db) => {
    // Kysely locks too, but only after it has made its own tables, and processes that start together race to make them.
    await sql`select pg_advisory_lock(${MIGRATION_LOCK})`.execute(db);
    try {
      // Kysely's own check reads every column of every table, which nearly every start can do without.
      if (!isDeepStrictEqual(await appliedMigrations(db), MIGRATION_NAMES)) await runMigrations(db);
    } finally {
      await sql`select pg_advisory_unlock(${MIGRATION_LOCK})`.execute(db);
    }
  });
}

/** The caller holds the lock. With `inTransaction` it has begun one too, which then covers the migrations. */
export async function runMigrations(
  db: Database,
  { upTo, inTransaction = false }: { upTo?: string; inTransaction?: boolean } = {},
): Promise<void> {
  const unknown = (await appliedMigrations(db)).filter((name) => !MIGRATION_NAMES.includes(name));
  if (unknown.length > 0) {
    throw new SwitchboardError('migration_failed', `The database was written by a newer Switchboard (${unknown[0]})`, {
      hint: 'Upgrade this one. To go back instead, restore a backup from before the upgrade into a new database.',
    });
  }
  const migrator = new Migrator({
    db: db.withoutPlugins(),
    provider: { getMigrations: async () => MIGRATIONS },
    migrationTableName: MIGRATION_TABLE,
    migrationLockTableName: MIGRATION_LOCK_TABLE,
    disableTransactions: inTransaction,
  });
  const { error } = await (upTo ? migrator.migrateTo(upTo) : migrator.migrateToLatest());
  if (!error) return;
  throw new SwitchboardError('migration_failed', `The database could not be set up: ${describeError(error)}`, {
    hint: 'Give Switchboard a database of its own, and a user that may create tables in it.',
    cause: error,
  });
}

/** In order. None, if Switchboard has never opened the database. */
export async function appliedMigrations(db: Database): Promise<string[]> {
  const found = await sql`select where to_regclass(${MIGRATION_TABLE}) is not null`.execute(db);
  if (found.rows.length === 0) return [];
  const { rows } = await sql<{ name: string }>`select name from ${sql.id(MIGRATION_TABLE)}`.execute(db);
  return rows.map(({ name }) => name).sort();
}

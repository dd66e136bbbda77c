import { sql } from 'kysely';
import { SwitchboardError } from '../../sdk/errors.ts';
import { deriveKey } from '../credentials/secrets.ts';
import { type Database, onlyRow } from '../database.ts';
import { appliedMigrations, MIGRATION_LOCK } from '../migrate.ts';
import { atomically, listTables, readSequences, type Table, useBackupSettings } from './catalog.ts';
import { type Entry, writeBackupFile } from './file.ts';

const ROWS_A_FETCH = 500;
/** A longer row is fetched by itself, so that a fetch has at most 8 MB, or one row. */
const LONG_ROW_BYTES = 16_000;

/** Rows, by the name of their table. */
export type RowCounts = Map<string, number>;

export const fingerprintOf = (key: string): string => deriveKey(key, 'backup-fingerprint').toString('hex', 0, 16);

export const nothingToBackUp = (): SwitchboardError =>
  new SwitchboardError('not_found', 'There is no Switchboard data to back up', {
    hint: 'Check --config, and its storage section.',
  });

/** Copies one snapshot of the database, whichever version's schema it has, and holds up no reader or writer. */
export function dumpDatabase(
  database: Database,
  path: string,
  { key, signal }: { key?: string; signal?: AbortSignal } = {},
): Promise<RowCounts> {
  return database.connection().execute(async (db) => {
    // A table that a migration rewrites after the snapshot would look empty, so none may run until all are locked.
    await sql`select pg_advisory_lock_shared(${MIGRATION_LOCK})`.execute(db);
    return atomically(db, async () => {
      await sql`set transaction isolation level repeatable read, read only`.execute(db);
      await useBackupSettings(db);
      const migrations = await appliedMigrations(db);
      const tables = (await listTables(db)).filter(({ lasting }) => lasting);
      for (const { name } of tables) await sql`lock table ${sql.id(name)} in access share mode`.execute(db);
      await sql`select pg_advisory_unlock_shared(${MIGRATION_LOCK})`.execute(db);
      if (migrations.length === 0) throw nothingToBackUp();

      const header = {
        created_at: new Date().toISOString(),
        migrations,
        sequences: await readSequences(db),
        key_fingerprint: key && fingerprintOf(key),
      };
      const counts: RowCounts = new Map();
      await writeBackupFile(path, header, entriesOf(db, tables, counts), signal);
      return counts;
    });
  });
}

async function* entriesOf(db: Database, tables: Table[], counts: RowCounts): AsyncGenerator<Entry[]> {
  for (const table of tables) {
    yield [{ table: table.name, columns: Object.keys(table.columns) }];
    for await (const rows of rowsOf(db, table)) {
      counts.set(table.name, (counts.get(table.name) ?? 0) + rows.length);
      yield rows;
    }
  }
}

/** Each value is in its type's own text form, which every version of Postgres reads back exactly. */
async function* rowsOf(db: Database, { name, columns }: Table): AsyncGenerator<string[]> {
  const values = Object.keys(columns).map((column) => sql`${sql.id(column)}::text`);
  const lines = sql`select ctid, to_json(array[${sql.join(values)}]::text[])::text as line from ${sql.id(name)}`;
  // The offset keeps the planner from building each line twice.
  await sql`
    declare backup no scroll cursor for
    select ctid::text, case when octet_length(line) <= ${sql.lit(LONG_ROW_BYTES)} then line end as line from (${lines} offset 0) lines
  `.execute(db);
  const fetchMore = sql<{ ctid: string; line: string | null }>`fetch ${sql.lit(ROWS_A_FETCH)} backup`;
  for (;;) {
    const { rows } = await fetchMore.execute(db);
    if (rows.length === 0) break;
    yield rows.flatMap(({ line }) => line ?? []);
    for (const { ctid } of rows.filter(({ line }) => line === null)) {
      yield [onlyRow(await sql<{ line: string }>`${lines} where ctid = ${ctid}::tid`.execute(db)).line];
    }
  }
  await sql`close backup`.execute(db);
}

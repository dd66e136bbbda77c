import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'kysely';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Database } from '../database.ts';
import { isUsedByOthers } from '../health.ts';
import { appliedMigrations, MIGRATION_LOCK, MIGRATION_NAMES, runMigrations } from '../migrate.ts';
import {
  atomically,
  dropSchema,
  listTables,
  useBackupSettings,
  withoutForeignKeys,
  writeSequences,
} from './catalog.ts';
import type { RowCounts } from './dump.ts';
import { moveToPgvector } from './embeddings.ts';
import { damaged, fromNewerProgram, type Header, readBackupFile } from './file.ts';
import { RowLoader } from './row-loader.ts';

/** The server takes a moment to notice that a process has gone. */
const LOOKS_FOR_OTHERS = 10;

export interface Restored {
  header: Header;
  counts: RowCounts;
  /** Tables in the backup that no migration makes, and so are somebody else's. */
  foreign: string[];
}

/** Reads the whole file, so that a bad one is refused for what it is, and before any database is made for it. */
export async function verifyBackup(path: string): Promise<void> {
  const { header, entries } = await readBackupFile(path);
  for await (const _ of entries);
  if (header.migrations.some((name, index) => name !== MIGRATION_NAMES[index])) throw fromNewerProgram(path);
}

/** In one transaction: makes the schema that a verified backup had, loads the rows, and migrates them to today's. */
export function loadDatabase(database: Database, path: string, wayToEmpty: string): Promise<Restored> {
  return database.connection().execute(async (db) => {
    await assertAlone(db);
    return atomically(db, async () => {
      await useBackupSettings(db);
      // A gateway that starts now waits for this lock.
      await sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`.execute(db);
      await assertMayCreate(db);
      await assertEmpty(db, wayToEmpty);
      const { header, entries } = await readBackupFile(path);
      if ((await appliedMigrations(db)).length > header.migrations.length) await dropSchema(db);
      await runMigrations(db, { upTo: header.migrations.at(-1), inTransaction: true });

      const loader = new RowLoader(db, await listTables(db));
      await withoutForeignKeys(db, async () => {
        for await (const entry of entries) {
          if (typeof entry !== 'string') await loader.begin(entry);
          else if (loader.heading) await loader.add(entry);
          else throw damaged(path, 'a row comes before its table');
        }
        await loader.flush();
      });
      await writeSequences(db, header.sequences);
      await runMigrations(db, { inTransaction: true });
      await moveToPgvector(db);
      // What was waiting then has most likely gone out since, so the platform is asked before it is sent.
      await db.updateTable('outbox').set({ maybeSent: true }).where('status', '=', 'waiting').execute();
      for (const table of await listTables(db)) await sql`analyze ${sql.id(table.name)}`.execute(db);
      return { header, counts: loader.counts, foreign: loader.foreign };
    });
  });
}

/** In a transaction, the migrator would hide this cause behind "current transaction is aborted". */
async function assertMayCreate(db: Database): Promise<void> {
  const { rows } = await sql`select where has_schema_privilege(current_schema(), 'create')`.execute(db);
  if (rows.length > 0) return;
  throw new SwitchboardError('not_allowed', 'Nothing was restored: the user may not create tables in this database', {
    hint: 'Make the user its owner, or grant it CREATE on the schema public.',
  });
}

async function assertAlone(db: Database): Promise<void> {
  for (let looks = 1; await isUsedByOthers(db); looks++) {
    if (looks === LOOKS_FOR_OTHERS) {
      throw new SwitchboardError('conflict', 'A gateway, a worker or another command is using the database', {
        hint: 'Stop them all, and restore then.',
      });
    }
    await sleep(100);
  }
}

async function assertEmpty(db: Database, hint: string): Promise<void> {
  for (const { name } of (await listTables(db)).filter(({ lasting }) => lasting)) {
    const { rows } = await sql`select from ${sql.id(name)} limit 1`.execute(db);
    if (rows.length > 0) {
      throw new SwitchboardError('conflict', `The database has data (in ${name}), and a restore overwrites none`, {
        hint,
      });
    }
  }
}

import { sql } from 'kysely';
import type { Database } from '../database.ts';
import { MIGRATION_LOCK_TABLE, MIGRATION_TABLE } from '../migrate.ts';

/** Logged, but of use only to the deployment as it runs: its name in Redis, logins, and calls under way. */
const TRANSIENT = ['deployment', 'sessions', 'pending_sign_ins', 'spend_holds'];

export interface Table {
  name: string;
  /** Each column's type, by its name. */
  columns: Record<string, string>;
  /** Whether its rows belong in a backup. */
  lasting: boolean;
}

const notOfAnExtension = (oid: string) =>
  sql`not exists (select from pg_depend where objid = ${sql.ref(oid)} and deptype = 'e')`;

const OWN_SCHEMA = sql`(select oid from pg_namespace where nspname = current_schema())`;

/** Read from the catalog, so that no later table can be forgotten. The queue has a schema of its own. */
export async function listTables(db: Database): Promise<Table[]> {
  const { rows } = await sql<Table>`
    select relname as name,
      relpersistence = 'p' and relname <> all(${[...TRANSIENT, MIGRATION_TABLE, MIGRATION_LOCK_TABLE]}) as lasting,
      (select coalesce(json_object_agg(attname, format_type(atttypid, atttypmod) order by attnum), '{}') from pg_attribute
       where attrelid = class.oid and attnum > 0 and not attisdropped and attgenerated = '') as columns
    from pg_class class where relnamespace = ${OWN_SCHEMA} and relkind = 'r' and ${notOfAnExtension('class.oid')}
    order by relname
  `.execute(db);
  return rows;
}

/** The last value of each sequence that has been used, by its name. */
export async function readSequences(db: Database): Promise<Record<string, string>> {
  const { rows } = await sql<{ name: string; value: string }>`
    select sequencename as name, last_value::text as value from pg_sequences
    where schemaname = current_schema() and last_value is not null
  `.execute(db);
  return Object.fromEntries(rows.map(({ name, value }) => [name, value]));
}

export async function writeSequences(db: Database, values: Record<string, string>): Promise<void> {
  await sql`
    select setval(to_regclass(quote_ident(key)), value::bigint) from json_each_text(${JSON.stringify(values)})
  `.execute(db);
}

/** Runs `load` with no foreign keys, so that tables may come in any order. Putting them back checks every row. */
export async function withoutForeignKeys<T>(db: Database, load: () => Promise<T>): Promise<T> {
  const { rows } = await sql<{ remove: string; add: string }>`
    select format('alter table %s drop constraint %I', conrelid::regclass, conname) as remove,
      format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) as add
    from pg_constraint where contype = 'f' and connamespace = ${OWN_SCHEMA}
  `.execute(db);
  for (const { remove } of rows) await sql.raw(remove).execute(db);
  const loaded = await load();
  for (const { add } of rows) await sql.raw(add).execute(db);
  return loaded;
}

/** Takes away the tables and functions, so that the migrations can run again from the first. */
export async function dropSchema(db: Database): Promise<void> {
  const tables = (await listTables(db)).map(({ name }) => sql.id(name));
  await sql`drop table ${sql.join(tables)}`.execute(db);
  const { rows } = await sql<{ name: string }>`
    select oid::regprocedure::text as name from pg_proc routine
    where pronamespace = ${OWN_SCHEMA} and ${notOfAnExtension('routine.oid')}
  `.execute(db);
  for (const { name } of rows) await sql`drop routine ${sql.raw(name)}`.execute(db);
}

/** For this transaction: values are written and read as text in one way, and no limit of the server's cuts it short. */
export async function useBackupSettings(db: Database): Promise<void> {
  await sql`
    set local datestyle = 'ISO'; set local intervalstyle = 'postgres'; set local timezone = 'UTC';
    set local extra_float_digits = 3; set local bytea_output = 'hex';
    set local statement_timeout = 0; set local idle_in_transaction_session_timeout = 0;
  `.execute(db);
}

/** Like Kysely's transaction, which its migrator cannot run inside. `db` is one connection. */
export async function atomically<T>(db: Database, work: () => Promise<T>): Promise<T> {
  await sql`begin`.execute(db);
  try {
    const result = await work();
    await sql`commit`.execute(db);
    return result;
  } catch (error) {
    await sql`rollback`.execute(db).catch(() => undefined);
    throw error;
  }
}

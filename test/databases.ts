import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { inject, onTestFinished } from 'vitest';

/** Changes with any change to a table, an index, a constraint, a trigger, a function, the migrations or the settings. */
const SCHEMA_MARK = `select md5(string_agg(xmin::text, ' ' order by xmin::text)) as mark from (
  select xmin from pg_class where oid >= 16384 union all
  select xmin from pg_attribute where attrelid >= 16384 union all
  select xmin from pg_constraint where oid >= 16384 union all
  select xmin from pg_trigger where oid >= 16384 union all
  select xmin from pg_proc where oid >= 16384 union all
  select xmin from switchboard_migrations union all
  select xmin from pg_db_role_setting where setdatabase = (select oid from pg_database where datname = current_database())
) catalogs`;

/** The statements that take a database back to how it is now, given that only its empty tables come to be filled. */
const WIPING = `select string_agg(statement, ';') as wiping from (
  select format('delete from %s', oid::regclass) from pg_class
    where relkind = 'r' and oid >= 16384 and pg_relation_size(oid) = 0 union all
  select format('select setval(%s, %s, false)', seqrelid, seqstart) from pg_sequence
) statements (statement)`;

/** Making and dropping a database costs more than most tests do, so one that a test has finished with is used again. */
const spares: Awaited<ReturnType<typeof copyOfTemplate>>[] = [];
let admin: pg.Pool | undefined;

const newName = () => `test_${randomUUID().replaceAll('-', '')}`;
const urlOf = (name: string, user = 'switchboard') =>
  `postgres://${user}@localhost/${name}?host=${inject('postgresSocket')}`;

function poolOn(name: string) {
  const pool = new pg.Pool({ connectionString: urlOf(name), max: 2, idleTimeoutMillis: 0, allowExitOnIdle: true });
  return pool.on('error', () => undefined);
}

function administer(statement: string) {
  admin ??= poolOn('postgres');
  return admin.query(statement);
}

/** A database of the test's own, with no tables. Gives its URL. */
export async function emptyDatabase(): Promise<string> {
  const name = newName();
  await administer(`create database ${name} template template0 strategy file_copy`);
  onTestFinished(async () => void (await administer(`drop database ${name} with (force)`)));
  return urlOf(name);
}

/** A database of the test's own, with Switchboard's tables and nothing in them. */
export async function migratedDatabase() {
  const database = (await wipedSpare()) ?? (await copyOfTemplate());
  let isOver = false;
  async function sql(text: string, values?: unknown[]) {
    if (isOver) throw new Error('The test that had this database is over');
    return (await database.pool.query(text, values)).rows;
  }
  // The test has a user of its own, so that nothing that it leaves running can reach the next test's data.
  const user = newName();
  await sql(`create role ${user} superuser login; update deployment set id = gen_random_uuid()`);
  onTestFinished(async () => {
    isOver = true;
    await administer(`alter role ${user} nologin`);
    await administer(`select pg_terminate_backend(pid, 5000) from pg_stat_activity where usename = '${user}'`);
    spares.push(database);
  });
  return { url: urlOf(database.name, user), sql };
}

async function copyOfTemplate() {
  const name = newName();
  await administer(`create database ${name} template migrated strategy file_copy`);
  const pool = poolOn(name);
  const { rows } = await pool.query(`select * from (${SCHEMA_MARK}) a, (${WIPING}) b`);
  return { name, pool, mark: rows[0].mark, wiping: rows[0].wiping };
}

async function wipedSpare() {
  const spare = spares.pop();
  if (!spare) return undefined;
  const found = await spare.pool.query(SCHEMA_MARK).catch(() => undefined);
  if (found?.rows[0].mark === spare.mark) {
    // As a replica, it checks no foreign keys, so the order of the tables does not matter.
    await spare.pool.query(`set local session_replication_role = replica; ${spare.wiping}`);
    return spare;
  }
  await spare.pool.end();
  await administer(`drop database ${spare.name} with (force)`);
  return undefined;
}

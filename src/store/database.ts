import { randomUUID } from 'node:crypto';
import {
  CamelCasePlugin,
  Kysely,
  PostgresDialect,
  PostgresQueryCompiler,
  type QueryCompiler,
  type RawBuilder,
  sql,
} from 'kysely';
import pg from 'pg';
import type { Logger } from '../sdk/plugin.ts';
import type { Tables } from './tables.ts';

export type Database = Kysely<Tables>;

export type Connection = Pick<pg.ClientConfig, 'connectionString' | 'host' | 'port' | 'user' | 'database'> & {
  ssl?: false;
};

const POOL_SIZE = 10;
/** The pool's error has no code. */
const POOL_TIMEOUT = 'timeout exceeded when trying to connect';

/** Postgres refuses NUL, and model APIs refuse half a surrogate pair. Both become the replacement character. */
export const storable = (text: string): string => text.replaceAll('\0', '\uFFFD').toWellFormed();

export function json(value: unknown): string {
  // JSON spells out exactly those two as escapes. An escaped backslash is matched first, so that what follows it is let be.
  return JSON.stringify(value).replace(/\\\\|\\u(?:0000|d[89a-f][0-9a-f]{2})/g, (found) =>
    found === '\\\\' ? found : '\uFFFD',
  );
}

export const fromNow = (ms: number): RawBuilder<Date> => sql`now() + ${ms}::float8 * interval '1 millisecond'`;

/** For a statement that always gives exactly one row. */
export function onlyRow<Row>({ rows: [row] }: { rows: Row[] }): Row {
  if (!row) throw new Error('The statement gave no row');
  return row;
}

/** With `patient`, a statement may take as long as it needs. */
export function connectDatabase(connection: Connection, log: Logger, { patient = false } = {}): Database {
  const pool = new pg.Pool({
    ...connection,
    max: POOL_SIZE,
    connectionTimeoutMillis: 10_000,
    query_timeout: patient ? undefined : 60_000,
    application_name: `switchboard ${randomUUID()}`,
    keepAlive: true,
  });
  pool.on('error', (error) => log.debug({ error }, 'An idle database connection closed'));
  // A connection that breaks while it is lent out fails its query. Without a listener it would end the process as well.
  pool.on('connect', (client) => client.on('error', () => undefined));

  const plugins = [new CamelCasePlugin({ maintainNestedObjectKeys: true })];
  return new Kysely<Tables>({ dialect: new StorableDialect({ pool: preparing(pool) }), plugins });
}

const preparedNames = new Map<string, string>();

/** From now on, each connection keeps this statement's plan. */
export function prepare(text: string): void {
  if (!preparedNames.has(text)) preparedNames.set(text, `switchboard_${preparedNames.size}`);
}

/** Kysely hands pg only a statement's text, and pg prepares only one that has a name. */
function preparing(pool: pg.Pool): pg.Pool {
  return pool.on('connect', (client) => {
    const query = client.query.bind(client);
    Object.assign(client, {
      query: (text: string, values: unknown[]) => query({ text, values, name: preparedNames.get(text) }),
    });
  });
}

/** Every text parameter passes through here, so no query has to think of NUL. */
class StorableDialect extends PostgresDialect {
  override createQueryCompiler(): QueryCompiler {
    return new (class extends PostgresQueryCompiler {
      protected override addParameter(parameter: unknown): void {
        super.addParameter(typeof parameter === 'string' ? storable(parameter) : parameter);
      }
    })();
  }
}

export async function ping(db: Database): Promise<void> {
  // A standby answers queries, but cannot store a message.
  const { rows } = await sql<{
    readOnly: string;
  }>`select current_setting('transaction_read_only') as read_only`.execute(db);
  if (rows[0]?.readOnly !== 'off') throw new Error('The database is read-only');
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

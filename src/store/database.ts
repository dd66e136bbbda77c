import { randomUUID } from 'node:crypto';
import {
  CamelCasePlugin,
  Kysely,
  PostgresDialect,
  type PostgresPool,
  PostgresQueryCompiler,
  type QueryCompiler,
  type RawBuilder,
  sql,
} from 'kysely';
import pg from 'pg';
import type { Logger } from '../sdk/plugin.ts';
import { poolShare } from './pool-share.ts';
import { storable } from './storable.ts';
import type { Tables } from './tables.ts';

export type Database = Kysely<Tables>;

export type Connection = Pick<pg.ClientConfig, 'connectionString' | 'host' | 'port' | 'user' | 'database'> & {
  ssl?: false;
};

const POOL_SIZE = 10;
const SPARE_CONNECTIONS = 4;

/** For a statement that always gives exactly one row. */
export function onlyRow<Row>({ rows: [row] }: { rows: Row[] }): Row {
  if (!row) throw new Error('The statement gave no row');
  return row;
}

/** A query's rows as they are served: keys in snake_case, times as text, and counts and sums as numbers. */
export async function jsonRows<Row>(db: Database, query: RawBuilder<unknown>): Promise<Row[]> {
  const { rows } = await sql<{ json: Row }>`select to_json(served) as json from (${query}) served`.execute(db);
  return rows.map(({ json }) => json);
}

export async function jsonRow<Row>(db: Database, query: RawBuilder<unknown>): Promise<Row> {
  return onlyRow({ rows: await jsonRows<Row>(db, query) });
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

  const db = databaseOn(preparing(pool));
  pools.set(db, pool);
  return db;
}

const pools = new WeakMap<Database, PostgresPool>();

/** The same database, for work that can pile up. It leaves connections free, so that acks and calls never wait behind it. */
export function withSpareConnections(db: Database): Database {
  const pool = pools.get(db);
  return pool ? databaseOn(poolShare(pool, POOL_SIZE - SPARE_CONNECTIONS)) : db;
}

function databaseOn(pool: PostgresPool): Database {
  const plugins = [new CamelCasePlugin({ maintainNestedObjectKeys: true })];
  return new Kysely<Tables>({ dialect: new StorableDialect({ pool }), plugins });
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

import { PGlite } from '@electric-sql/pglite';
import { vector } from '@electric-sql/pglite-pgvector';
import { CamelCasePlugin, Kysely, PostgresDialect } from 'kysely';
import { runMigrations } from '../src/store/migrate.ts';

/** The embedded server has no pgvector, and this build of Postgres does. */
export async function withPgvector() {
  const server = await PGlite.create({ extensions: { vector } });
  const query = async (text: string, values: unknown[]) =>
    values.length > 0 ? server.query(text, values) : (await server.exec(text)).at(-1);
  const pool = { connect: async () => ({ query, release() {} }), end: () => server.close() };
  const plugins = [new CamelCasePlugin({ maintainNestedObjectKeys: true })];
  const db = new Kysely({ dialect: new PostgresDialect({ pool }), plugins });
  await runMigrations(db);
  return { db, close: () => db.destroy() };
}

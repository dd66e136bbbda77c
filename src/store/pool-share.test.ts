import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { migratedDatabase } from '../../test/databases.ts';
import { connectDatabase, withSpareConnections } from './database.ts';

test('a backlog of statements leaves connections for others, and one that fails gives its own back', async () => {
  const db = connectDatabase({ connectionString: (await migratedDatabase()).url }, console);
  onTestFinished(() => db.destroy());
  const share = withSpareConnections(db);

  const backlog = await db.transaction().execute(async (holder) => {
    await sql`select pg_advisory_xact_lock(1)`.execute(holder);
    const blocked = Array.from({ length: 30 }, (_, index) =>
      sql`select pg_advisory_xact_lock(1), 1 / (${index}::integer % 2 + floor(random())::integer)`.execute(share),
    );
    const outcomes = Promise.allSettled(blocked);
    const waiters = () =>
      sql`select from pg_locks where not granted and objid = 1 and database = (select oid from pg_database where datname = current_database())`.execute(
        db,
      );
    await expect.poll(async () => (await waiters()).rows.length).toBe(6);
    await sql`select`.execute(db);
    return { outcomes };
  });
  expect((await backlog.outcomes).filter(({ status }) => status === 'fulfilled')).toHaveLength(15);
});

import { type Kysely, sql } from 'kysely';

/** The overview reads the messages of the latest hours or days. */
export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`create index inbox_time on inbox (received_at)`.execute(db);
}

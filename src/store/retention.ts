import { sql } from 'kysely';
import type { Database } from './database.ts';
import { fromNow } from './from-now.ts';

/** Deletes what is older than the retention period. What is unfinished stays: unsent, unanswered, running or with a person. */
export async function applyRetention(db: Database, days: number): Promise<void> {
  const cutoff = fromNow(-days * 86_400_000);
  // Staff need the whole exchange, and its last message says where their reply goes.
  const notWithStaff = sql`conversation_id not in (select id from conversations where handover is not null)`;
  const statements = [
    sql`delete from conversations where updated_at < ${cutoff} and due_at is null and handover is null
      and not exists (select from runs where conversation_id = conversations.id and status = 'active')`,
    // A summary retells what it covers, so it goes when any of that does.
    sql`with gone as (
        delete from history where created_at < ${cutoff} and ${notWithStaff}
          and turn_id not in (select id from turns where status = 'running')
        returning conversation_id, position
      )
      update conversations set summary = null, summary_through = 0
      where exists (select from gone where conversation_id = conversations.id and position <= summary_through)`,
    sql`delete from inbox where received_at < ${cutoff} and status in ('done', 'failed') and ${notWithStaff}`,
    sql`delete from outbox where queued_at < ${cutoff} and status <> 'waiting' and ${notWithStaff}`,
    sql`delete from turns where finished_at < ${cutoff} and ${notWithStaff}`,
    sql`delete from files where created_at < ${cutoff} and ${notWithStaff}
      and conversation_id not in (select id from conversations where due_at <= now())`,
    sql`delete from runs where updated_at < ${cutoff} and status <> 'active'`,
    sql`delete from model_calls where created_at < ${cutoff}`,
    sql`delete from api_calls where created_at < ${cutoff}`,
    sql`delete from refusals where last_at < ${cutoff}`,
    sql`delete from notes where updated_at < ${cutoff}`,
  ];
  for (const statement of statements) await statement.execute(db);
}

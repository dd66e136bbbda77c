import { sql } from 'kysely';
import { HAS_NEW_WORK } from './conversations.ts';
import type { Database } from './database.ts';
import type { Scope } from './tables.ts';

/** A message that could not be answered (`in-…`), or a reply that could not be delivered (`out-…`). */
export interface SetAside {
  id: string;
  kind: 'message' | 'reply';
  conversationId: string;
  assistant: string;
  channel: string;
  scope: Scope;
  text: string;
  error: string;
  at: Date;
}

export async function listSetAside(db: Database): Promise<SetAside[]> {
  const { rows } = await sql<SetAside>`
    select item.*, assistant, channel, scope from (
      select 'in-' || id as id, 'message' as kind, conversation_id, text, error, received_at as at from inbox where status = 'failed'
      union all
      select 'out-' || id, 'reply', conversation_id, text, error, created_at from outbox where status = 'failed'
    ) item join conversations on conversations.id = conversation_id
    where scope <> 'test' order by at, item.id
  `.execute(db);
  return rows;
}

/**
 * Puts items back in line, for the next sweep to find. Gives the ids of those that were in fact set aside.
 * A failed turn leaves the history with the last of its messages, or the model would read them twice. It stays if it
 * called a tool, which the model must know of, or while a turn is running, whose thinking is bound to what went before.
 */
export async function retrySetAside(db: Database, ids: string[]): Promise<string[]> {
  const { rows } = await sql<{ id: string }>`
    with undone as (
      select turn_id, conversation_id from inbox where status = 'failed'
      group by turn_id, conversation_id having every('in-' || id = any(${ids}))
    ), entries as (
      delete from history using undone
      where (history.conversation_id, history.turn_id) = (undone.conversation_id, undone.turn_id)
        and not exists (select from turns where conversation_id = undone.conversation_id and status = 'running')
        and not exists (
          select from history entry where (entry.conversation_id, entry.turn_id) = (undone.conversation_id, undone.turn_id)
            and entry.message::jsonb @> '{"content": [{"type": "tool_use"}]}'
        )
    ), messages as (
      update inbox set status = 'waiting', turn_id = null, error = null
      where status = 'failed' and 'in-' || id = any(${ids}) returning 'in-' || id as id, conversation_id
    ), replies as (
      update outbox set status = 'waiting', attempts = 0, error = null, next_attempt_at = null, queued_at = now()
      where status = 'failed' and 'out-' || id = any(${ids}) returning 'out-' || id as id, conversation_id
    ), retried as (select * from messages union all select * from replies),
    woken as (${db.updateTable('conversations').set(HAS_NEW_WORK).where(sql<boolean>`id in (select conversation_id from retried)`)})
    select id from retried
  `.execute(db);
  return rows.map(({ id }) => id);
}

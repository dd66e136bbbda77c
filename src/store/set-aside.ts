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

/** Stands where a retried message did, in a turn that stays in the history. */
const MOVED =
  '(The message that stood here could not be answered, and comes again below. These calls were made for it.)';

/**
 * Puts items back in line, for the next sweep to find, and gives their ids. A person's message stays set aside while its
 * conversation is handed over, where it would be taken in and never answered.
 * A failed turn leaves the history with the last of its messages, or the model would read them twice. If it called a
 * tool, which the model must know of, only the messages leave: they follow the context in the turn's first entry.
 */
export async function retrySetAside(db: Database, ids: string[]): Promise<string[]> {
  const { rows } = await sql<{ id: string }>`
    with wanted as (
      select inbox.id from inbox join conversations on conversations.id = conversation_id
      where status = 'failed' and 'in-' || inbox.id = any(${ids})
        and (handover is null or staff is not null or signal is not null)
    ), undone as (
      select conversation_id, turn_id, min(position) as opening,
        bool_or(message::jsonb @> '{"content": [{"type": "tool_use"}]}') as called_tool
      from history where (conversation_id, turn_id) in (
        select conversation_id, turn_id from inbox where status = 'failed'
        group by conversation_id, turn_id having every(id in (select id from wanted))
      ) group by conversation_id, turn_id
    ), removed as (
      delete from history using undone
      where not called_tool and (history.conversation_id, history.turn_id) = (undone.conversation_id, undone.turn_id)
    ), reworded as (
      update history set message = json_build_object('role', 'user', 'content',
        json_build_array(message -> 'content' -> 0, json_build_object('type', 'text', 'text', ${MOVED}::text)))
      from undone
      where called_tool and (history.conversation_id, position) = (undone.conversation_id, opening)
        and json_array_length(message -> 'content') > 1
    ), messages as (
      update inbox set status = 'waiting', turn_id = null, error = null
      where status = 'failed' and id in (select id from wanted) returning 'in-' || id as id, conversation_id
    ), replies as (
      update outbox set status = 'waiting', attempts = 0, error = null, next_attempt_at = null, queued_at = now()
      where status = 'failed' and 'out-' || id = any(${ids}) returning 'out-' || id as id, conversation_id
    ), retried as (select * from messages union all select * from replies),
    woken as (update conversations set ${sql.raw(HAS_NEW_WORK)} where id in (select conversation_id from retried))
    select id from retried
  `.execute(db);
  return rows.map(({ id }) => id);
}

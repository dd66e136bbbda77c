import { sql } from 'kysely';
import { type Database, jsonRows } from '../database.ts';
import { isUuid } from '../keys.ts';
import type { Handover } from '../tables.ts';
import { TASK_CHANNEL } from '../tasks.ts';

// What is here is served and exported as it is, so it is in snake_case.

export interface ConversationFilter {
  id?: string;
  assistant?: string;
  channel?: string;
  sender?: string;
  /** Text that is in a message, a reply, or a sender's name or id, in any case. */
  search?: string;
  limit: number;
  offset?: number;
}

export type ConversationSummary = {
  id: string;
  assistant: string;
  channel: string;
  shared: boolean;
  senders: string[];
  /** By id, for the senders whose channel gave a name. */
  sender_names: Record<string, string>;
  handover: Handover | null;
  last_message: string | null;
  created_at: string;
  updated_at: string;
};

const fromPeople = sql`inbox where conversation_id = conversations.id and signal is null and staff is null`;

function mentioning(search: string) {
  const pattern = `%${search.replace(/[\\%_]/g, '\\$&')}%`;
  return sql`
    select conversation_id from inbox where text ilike ${pattern} or sender ->> 'id' ilike ${pattern} or sender ->> 'name' ilike ${pattern}
    union select conversation_id from outbox where text ilike ${pattern}`;
}

/** The latest first. A test's or a task's conversation shows only when it is asked for by its id. */
export async function listConversations(
  db: Database,
  { id, assistant, channel, sender, search, limit, offset = 0 }: ConversationFilter,
): Promise<ConversationSummary[]> {
  if (id !== undefined && !isUuid(id)) return [];
  const conditions = [
    id ? sql`id = ${id}` : sql`scope <> 'test' and channel <> ${TASK_CHANNEL}`,
    assistant && sql`assistant = ${assistant}`,
    channel && sql`channel = ${channel}`,
    sender && sql`exists (select from ${fromPeople} and lower(sender ->> 'id') = lower(${sender}))`,
    search && sql`id in (${mentioning(search)})`,
  ].filter(Boolean);
  const query = sql`
    select id, assistant, channel, shared, array(select distinct sender ->> 'id' from ${fromPeople}) as senders,
      (select coalesce(jsonb_object_agg(sender ->> 'id', sender ->> 'name' order by id), '{}')
        from ${fromPeople} and sender ->> 'name' is not null) as sender_names, handover,
      (select text from ${fromPeople} order by id desc limit 1) as last_message, created_at, updated_at
    from conversations where ${sql.join(conditions, sql` and `)} order by updated_at desc, id limit ${limit} offset ${offset}`;
  return jsonRows(db, query);
}

export type TranscriptLine = {
  from: 'person' | 'assistant' | 'staff';
  /** The sender's id, or the member of staff. */
  name: string | null;
  text: string;
  files: string[];
  at: string;
};

/** What was said in a conversation, oldest first. With a sender, only what they said and what was said in answer. */
export async function transcriptOf(db: Database, conversationId: string, sender?: string): Promise<TranscriptLine[]> {
  const isTheirs = sender ? sql`lower(sender ->> 'id') = lower(${sender})` : sql`true`;
  const names = (column: string) =>
    sql`array(select file ->> 'name' from json_array_elements(${sql.ref(column)}) file)`;
  const query = sql`
    with asked as (select * from inbox where conversation_id = ${conversationId} and ${isTheirs})
    select 'person' as "from", sender ->> 'id' as name, text, ${names('attachments')} as files, received_at as at
    from asked where signal is null and staff is null
    union all
    select case when asked.id is null then 'assistant' else 'staff' end, staff ->> 'by', outbox.text, ${names('files')},
      greatest(outbox.created_at, (select finished_at from turns where id = outbox.turn_id))
    from outbox left join asked on asked.turn_id = outbox.turn_id and staff is not null
    where outbox.conversation_id = ${conversationId} and (${sender === undefined} or outbox.turn_id in (select turn_id from asked))
    order by at`;
  return jsonRows(db, query);
}

/** What is held about a sender beside their conversations. */
export async function recordsOf(db: Database, sender: string) {
  const notes = db
    .selectFrom('notes')
    .select(['assistant', 'channel', 'topic', 'text'])
    .where(sql<boolean>`lower(sender_id) = lower(${sender})`);
  const runs = db
    .selectFrom('runs')
    .select(['id', 'workflow', 'status', sql`state -> 'data'`.as('data')])
    .where(sql<boolean>`lower(sender ->> 'id') = lower(${sender})`);
  return { notes: await notes.execute(), runs: await runs.execute() };
}

import { sql } from 'kysely';
import type { Database } from './database.ts';
import type { InboxMessage } from './inbox.ts';
import type { InterruptedTurn } from './interruptions.ts';
import type { Reply } from './outbox.ts';
import type { Run } from './runs.ts';
import type { TurnRecord } from './turns.ts';

/** The most messages that one turn takes. Any more go into the next. */
export const MAX_MESSAGES_A_TURN = 200;

/** All that is unfinished in a conversation, as of one moment. */
export interface Work {
  arrivals: number;
  turn: (TurnRecord & { draft: Reply['draft']; error: string | null; falseStarts: number; waitMs: number }) | null;
  /** The running turn's messages, then those that wait, in order. During a hand-over, runs' signals are held back. */
  messages: InboxMessage[];
  replies: Reply[];
  /** The running turn may be among them. */
  interrupted: InterruptedTurn[];
  /** The active ones, the last to have changed first. */
  runs: Run[];
}

const msUntil = (column: string) => sql`greatest(0, ceil(extract(epoch from ${sql.ref(column)} - now()) * 1000))`;

export async function loadWork(db: Database, conversationId: string): Promise<Work> {
  const { rows } = await sql<Work>`
    select arrivals,
      (select to_json(turn) from (
        select id, sender, reply_to as "replyTo", progress, draft, error, false_starts as "falseStarts", ${msUntil('resume_at')} as "waitMs"
        from turns where conversation_id = conversations.id and status = 'running'
      ) turn) as turn,
      (select coalesce(json_agg(message), '[]') from (
        select id::text, sender, text, attachments, signal, staff, start, reply_to as "replyTo", turn_id as "turnId"
        from inbox where conversation_id = conversations.id and status in ('taken', 'waiting')
          and (status = 'taken' or signal is null or conversations.handover is null)
        order by status = 'waiting', sent_at, inbox.id limit ${MAX_MESSAGES_A_TURN + 1}
      ) message) as messages,
      (select coalesce(json_agg(reply), '[]') from (
        select key, text, files, reply_to as "replyTo", draft, parts_sent as "partsSent", maybe_sent as "maybeSent", attempts,
          created_at as "createdAt", queued_at as "queuedAt", ${msUntil('next_attempt_at')} as "waitMs"
        from outbox where conversation_id = conversations.id and status = 'waiting' order by id
      ) reply) as replies,
      (select coalesce(json_agg(turn), '[]') from (
        select id, heard from turns where conversation_id = conversations.id and heard is not null
      ) turn) as interrupted,
      (select coalesce(json_agg(run), '[]') from (
        select id, definition, sender, reply_to as "replyTo", state
        from runs where conversation_id = conversations.id and status = 'active' order by updated_at desc, created_at desc
      ) run) as runs
    from conversations where id = ${conversationId}
  `.execute(db);
  return rows[0] ?? { arrivals: 0, turn: null, messages: [], replies: [], interrupted: [], runs: [] };
}

import type { Conversation } from './conversations.ts';
import type { Database } from './database.ts';
import { fromNowText } from './from-now.ts';
import { HISTORY_COLUMN, type History } from './history.ts';
import type { InboxMessage } from './inbox.ts';
import type { InterruptedTurn } from './interruptions.ts';
import { LEASE_MS, type Lease } from './leases.ts';
import type { Reply } from './outbox.ts';
import { runPrepared } from './prepared.ts';
import type { Run } from './runs.ts';
import type { TurnRecord } from './turns.ts';

/** The most messages that one turn takes. Any more go into the next. */
export const MAX_MESSAGES_A_TURN = 200;

/** All that is unfinished in a conversation, and its history, as of one moment. */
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
  history: History;
}

const msUntil = (column: string) => `greatest(0, ceil(extract(epoch from ${column} - now()) * 1000))`;

const WORK = `(select to_json(work) from (select conversations.arrivals,
  (select to_json(turn) from (
    select id, sender, reply_to as "replyTo", progress, draft, error, false_starts as "falseStarts", ${msUntil('resume_at')} as "waitMs"
    from turns where conversation_id = conversations.id and status = 'running'
  ) turn) as turn,
  (select coalesce(json_agg(message), '[]') from (
    select id::text, sender, text, attachments, signal, staff, start, reply_to as "replyTo", turn_id as "turnId",
      extract(epoch from now() - received_at) * 1000 as "waitedMs"
    from inbox where conversation_id = conversations.id and status in ('taken', 'waiting')
      and (status = 'taken' or signal is null or conversations.handover is null)
    order by status = 'waiting', sent_at, inbox.id limit ${MAX_MESSAGES_A_TURN + 1}
  ) message) as messages,
  (select coalesce(json_agg(reply), '[]') from (
    select key, text, files, reply_to as "replyTo", draft, parts_sent as "partsSent", maybe_sent as "maybeSent", attempts,
      created_at as "createdAt", queued_at as "queuedAt", ${msUntil('next_attempt_at')} as "waitMs",
      array(select id::text from inbox where inbox.conversation_id = outbox.conversation_id and turn_id = outbox.turn_id) as answers
    from outbox where conversation_id = conversations.id and status = 'waiting' order by id
  ) reply) as replies,
  (select coalesce(json_agg(turn), '[]') from (
    select id, heard from turns where conversation_id = conversations.id and heard is not null
  ) turn) as interrupted,
  (select coalesce(json_agg(run), '[]') from (
    select id, definition, sender, reply_to as "replyTo", state
    from runs where conversation_id = conversations.id and status = 'active' order by updated_at desc, created_at desc
  ) run) as runs,
  ${HISTORY_COLUMN} as history
) work)`;

const LOAD = `select ${WORK} as work from conversations where id = $1`;

// The statement reads as of its start. That is late enough only if the last holder had let go by then, and was the last.
const CLAIM = `
  with claimed as (
    update conversations set fence = fence + 1, lease_until = ${fromNowText(String(LEASE_MS))}
    where id = $1 and due_at is not null and (lease_until is null or lease_until < now())
    returning id, assistant, channel, key, shared, scope, fence, handover
  )
  select claimed.*, case when conversations.lease_until is null and conversations.fence + 1 = claimed.fence then ${WORK} end as work
  from claimed join conversations on conversations.id = $1`;

/**
 * Takes a conversation's lease and, as a rule, reads its work in the same statement. Undefined if another worker holds
 * the conversation, or it has nothing to do.
 */
export async function claimWork(
  db: Database,
  conversationId: string,
): Promise<{ lease: Lease; work?: Work } | undefined> {
  type Row = Conversation & Omit<Lease, 'conversation'> & { work: Work | null };
  const [row] = await runPrepared<Row>(db, CLAIM, [conversationId]);
  if (!row) return undefined;
  const { fence, handover, work, ...conversation } = row;
  return { lease: { conversation, fence, handover }, work: work ?? undefined };
}

export async function loadWork(db: Database, conversationId: string): Promise<Work> {
  const [row] = await runPrepared<{ work: Work }>(db, LOAD, [conversationId]);
  const history = { summary: null, summaryThrough: 0, entries: [] };
  return row?.work ?? { arrivals: 0, turn: null, messages: [], replies: [], interrupted: [], runs: [], history };
}

import { sql } from 'kysely';
import type { Sender } from '../../sdk/channel.ts';
import type { RunEvent } from '../../workflow/machine/events.ts';
import type { Database } from '../database.ts';
import type { HistoryMessage } from '../history.ts';
import type { InboxMessage } from '../inbox.ts';

/** All that came into one turn, and all that came of it. */
export interface PastTurn {
  sender: Sender;
  startedAt: Date;
  messages: (Pick<InboxMessage, 'text' | 'attachments' | 'signal' | 'start'> & { error: string | null })[];
  history: HistoryMessage[];
  /** In order, also where one run ended and another began. */
  events: (RunEvent & { run_id: string })[];
  replies: string[];
}

/** A conversation's finished turns, oldest first. */
export async function pastTurns(
  db: Database,
  conversationId: string,
  { skip = 0, limit }: { skip?: number; limit: number },
): Promise<PastTurn[]> {
  const ofTurn = sql`conversation_id = turns.conversation_id and turn_id = turns.id`;
  const { rows } = await sql<Omit<PastTurn, 'events'> & { events: { runId: string; event: RunEvent }[] }>`
    select sender, started_at,
      (select coalesce(json_agg(message), '[]') from (
        select text, attachments, signal, start, error from inbox where ${ofTurn} order by sent_at, id
      ) message) as messages,
      (select coalesce(json_agg(message order by position), '[]') from history where ${ofTurn}) as history,
      (select coalesce(json_agg(json_build_object('runId', run_id, 'event', event) order by runs.created_at, position), '[]')
        from run_events join runs on runs.id = run_id where ${ofTurn}) as events,
      array(select text from outbox where ${ofTurn} order by id) as replies
    from turns where conversation_id = ${conversationId} and status <> 'running'
    order by started_at offset ${skip} limit ${limit}
  `.execute(db);
  return rows.map((turn) => ({
    ...turn,
    events: turn.events.map(({ runId, event }) => ({ ...event, run_id: runId })),
  }));
}

/** Whether everything that has come in is answered, and no worker holds the conversation. */
export async function isAtRest(db: Database, conversationId: string): Promise<boolean> {
  const { rows } = await sql`
    select from conversations where id = ${conversationId} and (
      lease_until > now()
      or exists (select from inbox where conversation_id = conversations.id and status in ('waiting', 'taken'))
    )
  `.execute(db);
  return rows.length === 0;
}

/** The conversations in which someone has written, the latest first. Tests are not among them. */
export function recentConversations(db: Database, limit: number) {
  const opening = sql<string>`(select text from inbox where conversation_id = conversations.id order by id limit 1)`;
  return db
    .selectFrom('conversations')
    .select(['id', 'assistant', 'channel', 'updatedAt', opening.as('opening')])
    .where('scope', '!=', 'test')
    .where(sql<boolean>`exists (select from inbox where conversation_id = conversations.id)`)
    .orderBy('updatedAt', 'desc')
    .limit(limit)
    .execute();
}

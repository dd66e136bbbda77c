import { createHash, randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import type { JsonObject } from '../sdk/json.ts';
import { type ConversationAddress, OPEN_CONVERSATION, openingOf, type Wake } from './conversations.ts';
import { type Database, onlyRow } from './database.ts';
import { fromNowText } from './from-now.ts';
import { isUuid } from './keys.ts';
import { type Lease, runUnderLease, underLease } from './leases.ts';
import { runPrepared } from './prepared.ts';
import { json } from './storable.ts';
import type { DraftRecord, ReplyFile } from './tables.ts';

export interface Reply {
  key: string;
  /** Markdown. */
  text: string;
  replyTo: JsonObject;
  files: ReplyFile[];
  draft: DraftRecord | null;
  partsSent: number;
  maybeSent: boolean;
  attempts: number;
  createdAt: string;
  queuedAt: string;
  /** How long until its next attempt, when it was loaded. */
  waitMs: number;
  /** The inbox's ids of the messages that its turn took. */
  answers?: string[];
  /** Made by this worker just now, so surely not sent, whatever the store must allow for. */
  fresh?: boolean;
}

export function newReply(text: string, replyTo: JsonObject): Reply {
  const now = new Date().toISOString();
  return {
    key: randomUUID(),
    text,
    replyTo,
    files: [],
    draft: null,
    partsSent: 0,
    maybeSent: false,
    attempts: 0,
    createdAt: now,
    queuedAt: now,
    waitMs: 0,
    fresh: true,
  };
}

/** A message that no turn of its own conversation wrote. */
export interface Unprompted {
  conversation: ConversationAddress;
  text: string;
  replyTo: JsonObject;
  /** Of several messages that have the same text here, only the first is sent. */
  once?: string;
}

const STORE_UNPROMPTED = `
  with conversation as (${OPEN_CONVERSATION}),
  reply as (
    insert into outbox (key, conversation_id, text, reply_to, maybe_sent) select $7, id, $8, $9, false from conversation
    on conflict do nothing
  )
  select * from conversation`;

export async function storeUnprompted(db: Database, { conversation, text, replyTo, once }: Unprompted): Promise<Wake> {
  const key = once ? createHash('sha256').update(once).digest('hex').slice(0, 32) : randomUUID();
  const values = [...openingOf(conversation), key, text, json(replyTo)];
  return onlyRow({ rows: await runPrepared<Wake>(db, STORE_UNPROMPTED, values) });
}

export type DeliveryState =
  | { status: 'waiting'; error?: string; retryInMs?: number }
  | { status: 'sent' }
  /** Nobody was there any more to get it. */
  | { status: 'closed' }
  | { status: 'failed'; error: string };

// The platform may have reported a failure before the send that caused it has returned, so only a waiting reply changes.
const SAVE_DELIVERY = underLease(`delivery as (
  update outbox set status = $4, parts_sent = $5, maybe_sent = $6, attempts = $7, draft = $8, error = $9,
    next_attempt_at = ${fromNowText('$10')}, sent_at = case when $4 = 'sent' then now() end
  where key = $3 and status = 'waiting'
)`);

/** Records how far a reply has got. */
export function saveDelivery(db: Database, lease: Lease, reply: Reply, state: DeliveryState): Promise<void> {
  const { key, partsSent, maybeSent, attempts, draft } = reply;
  return runUnderLease(db, lease, SAVE_DELIVERY, [
    key,
    state.status,
    partsSent,
    maybeSent,
    attempts,
    draft && json(draft),
    ('error' in state && state.error) || null,
    (state.status === 'waiting' && state.retryInMs) || null,
  ]);
}

/** What the assistant has said in a conversation, oldest first. */
export function repliesAfter(db: Database, conversationId: string, afterId: string, limit: number) {
  return db
    .selectFrom('outbox')
    .select(['id', 'text', 'createdAt'])
    .where('conversationId', '=', conversationId)
    .where('id', '>', afterId)
    .orderBy('id')
    .limit(limit)
    .execute();
}

export async function lastSentText(db: Database, conversationId: string): Promise<string | undefined> {
  const row = await db
    .selectFrom('outbox')
    .select('text')
    .where((eb) => eb.and({ conversationId, status: 'sent' }))
    .orderBy('id', 'desc')
    .limit(1)
    .executeTakeFirst();
  return row?.text;
}

export async function lastReplyId(db: Database, conversationId: string): Promise<string> {
  const row = await db
    .selectFrom('outbox')
    .select('id')
    .where('conversationId', '=', conversationId)
    .orderBy('id', 'desc')
    .limit(1)
    .executeTakeFirst();
  return row?.id ?? '0';
}

/** Names one part of a reply to a channel. */
export const partKey = ({ key, partsSent }: Reply): string => `${key}-${partsSent}`;

/** Sets a reply aside after the fact. If it is retried, it is sent again from the part that did not arrive. */
export async function markUndelivered(
  db: Database,
  from: { assistant: string; channel: string },
  part: string,
  error: string,
): Promise<void> {
  const [, key = '', index] = /^(.+)-(\d{1,6})$/.exec(part) ?? [];
  if (!isUuid(key)) return;
  await db
    .updateTable('outbox')
    .set({ status: 'failed', error, maybeSent: false, partsSent: sql`least(parts_sent, ${index})` })
    .where('key', '=', key)
    .where(
      'conversationId',
      'in',
      db
        .selectFrom('conversations')
        .select('id')
        .where((eb) => eb.and(from)),
    )
    .execute();
}

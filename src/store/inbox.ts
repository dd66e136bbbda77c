import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import type { Attachment, Sender } from '../sdk/channel.ts';
import type { JsonObject } from '../sdk/json.ts';
import type { Signal } from '../workflow/machine/advance.ts';
import { type ConversationAddress, indexable, openConversation, type Wake } from './conversations.ts';
import { type Database, json, onlyRow } from './database.ts';
import type { StaffAction, StoredAttachment } from './tables.ts';

/** How a test wants a workflow started. */
export interface RunRequest {
  workflow: string;
  data: JsonObject;
  /** Start it whatever the message says, rather than on one of its triggers. */
  atOnce: boolean;
}

export interface NewMessage {
  conversation: ConversationAddress;
  platformId: string;
  sender: Sender;
  text: string;
  replyTo: JsonObject;
  attachments?: Attachment[];
  /** In place of words: something for one of the conversation's runs. */
  signal?: Signal & { runId: string };
  staff?: StaffAction;
  start?: RunRequest;
  sentAt?: Date;
}

export interface InboxMessage {
  id: string;
  sender: Sender;
  text: string;
  attachments: StoredAttachment[];
  signal: (Signal & { runId: string }) | null;
  staff: StaffAction | null;
  start: RunRequest | null;
  replyTo: JsonObject;
  turnId: string | null;
}

/** Stores a message, its files and the fact that its conversation has work, in one statement. */
export async function storeMessage(db: Database, message: NewMessage): Promise<Wake & { isNew: boolean }> {
  const { conversation, signal, staff, start, sentAt } = message;
  const files: { id: string; data: Uint8Array }[] = [];
  const attachments = (message.attachments ?? []).map((attachment): StoredAttachment => {
    if (!('data' in attachment)) return attachment;
    const { data, ...described } = attachment;
    const id = randomUUID();
    files.push({ id, data });
    return { ...described, sizeBytes: data.length, fileId: id };
  });
  const fileRows = files.map(({ id, data }) => sql`(${id}::uuid, ${data}::bytea)`);

  const stored = sql<Wake & { isNew: boolean }>`
    with conversation as (${openConversation(db, conversation)}),
    message as (
      insert into inbox (conversation_id, assistant, channel, platform_id, sender, text, attachments, signal, staff, start, reply_to, sent_at)
      select id, ${conversation.assistant}, ${conversation.channel}, ${indexable(message.platformId)}, ${json(message.sender)},
        ${message.text}, ${json(attachments)}, ${signal ? json(signal) : null}, ${staff ? json(staff) : null}, ${start ? json(start) : null},
        ${json(message.replyTo)}, coalesce(${sentAt ?? null}, clock_timestamp())
      from conversation
      on conflict do nothing
      returning conversation_id
    )
    ${
      files.length > 0
        ? sql`, kept as (
            insert into files (id, conversation_id, data)
            select file.id, conversation_id, file.data from message, (values ${sql.join(fileRows)}) as file (id, data)
          )`
        : sql``
    }
    select *, exists (select from message) as is_new from conversation
  `;
  return onlyRow(await stored.execute(db));
}

export interface MessageKey {
  assistant: string;
  channel: string;
  platformId: string;
}

export async function isStored(db: Database, key: MessageKey): Promise<boolean> {
  const row = await db
    .selectFrom('inbox')
    .select('id')
    .where((eb) => eb.and({ ...key, platformId: indexable(key.platformId) }))
    .executeTakeFirst();
  return row !== undefined;
}

export interface Refusal {
  assistant: string;
  channel: string;
  senderId: string;
  reason: string;
}

/** One row for each sender and reason, so that a flood does not fill the store. Gives how often it has happened. */
export async function recordRefusal(db: Database, refusal: Refusal): Promise<number> {
  const { count } = await db
    .insertInto('refusals')
    .values({ ...refusal, senderId: indexable(refusal.senderId) })
    .onConflict((conflict) =>
      conflict
        .columns(['assistant', 'channel', 'senderId', 'reason'])
        .doUpdateSet({ count: sql`refusals.count + 1`, lastAt: sql`now()` }),
    )
    .returning('count')
    .executeTakeFirstOrThrow();
  return count;
}

export function listRefusals(db: Database): Promise<(Refusal & { count: number; lastAt: Date })[]> {
  return db.selectFrom('refusals').selectAll().orderBy('lastAt', 'desc').limit(1000).execute();
}

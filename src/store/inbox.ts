import { randomUUID } from 'node:crypto';
import type { Attachment, Sender } from '../sdk/channel.ts';
import type { JsonObject } from '../sdk/json.ts';
import type { Signal } from '../workflow/machine/advance.ts';
import { type ConversationAddress, OPEN_CONVERSATION, openingOf, type Wake } from './conversations.ts';
import { type Database, onlyRow } from './database.ts';
import { indexable } from './keys.ts';
import { runPrepared } from './prepared.ts';
import { json } from './storable.ts';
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
  /** Since its arrival, when it was loaded. */
  waitedMs: number;
}

/** `inboxId` is null if the message was there already. */
type Arrival = Wake & { inboxId: string | null };

const STORE_MESSAGE = `
  with conversation as (${OPEN_CONVERSATION}),
  message as (
    insert into inbox (conversation_id, assistant, channel, platform_id, sender, text, attachments, signal, staff, start, reply_to, sent_at)
    select id, $1, $2, $7, $8, $9, $10, $11, $12, $13, $14, coalesce($15, clock_timestamp()) from conversation
    on conflict do nothing
    returning id, conversation_id
  ),
  kept as (
    insert into files (id, conversation_id, data)
    select file.id, conversation_id, substring($16::bytea from file.start for file.length)
    from message, json_to_recordset($17) as file (id uuid, start integer, length integer)
  )
  select *, (select id::text from message) as inbox_id from conversation`;

/** Stores a message, its files and the fact that its conversation has work, in one statement. */
export async function storeMessage(db: Database, message: NewMessage): Promise<Arrival> {
  const { conversation, signal, staff, start, sentAt } = message;
  // The files travel as one value, which stays binary. A list of them would be spelt out in hexadecimal.
  const bytes: Uint8Array[] = [];
  const files: { id: string; start: number; length: number }[] = [];
  const attachments = (message.attachments ?? []).map((attachment): StoredAttachment => {
    if (!('data' in attachment)) return attachment;
    const { data, ...described } = attachment;
    const id = randomUUID();
    files.push({ id, start: files.reduce((sum, { length }) => sum + length, 1), length: data.length });
    bytes.push(data);
    return { ...described, sizeBytes: data.length, fileId: id };
  });

  const rows = await runPrepared<Arrival>(db, STORE_MESSAGE, [
    ...openingOf(conversation, message.sender.id),
    indexable(message.platformId),
    json(message.sender),
    message.text,
    json(attachments),
    ...[signal, staff, start].map((part) => (part ? json(part) : null)),
    json(message.replyTo),
    sentAt ?? null,
    Buffer.concat(bytes),
    json(files),
  ]);
  return onlyRow({ rows });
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

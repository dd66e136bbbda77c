import { createHash } from 'node:crypto';
import { sql } from 'kysely';
import { type Database, onlyRow } from './database.ts';
import { indexable, isUuid } from './keys.ts';
import type { Scope } from './tables.ts';

export interface ConversationAddress {
  assistant: string;
  channel: string;
  key: string;
  shared: boolean;
  scope: Scope;
}

export interface Conversation extends ConversationAddress {
  id: string;
}

/** What the queue needs to wake a conversation. */
export interface Wake {
  id: string;
  assistant: string;
  channel: string;
  /** Whose share of the workers it counts towards. */
  lastSender: string;
  scope: Scope;
  /** A worker holds it, and will see the new work before it lets go. */
  busy: boolean;
}

/** The channel of the tests that admins run from the console. */
export const TEST_RUN_CHANNEL = 'test_run';

/** Whether any gateway's worker may take its turns, rather than only the command that began it. */
export const isForGateways = ({ scope, channel }: Pick<Wake, 'scope' | 'channel'>): boolean =>
  scope === 'gateway' || channel === TEST_RUN_CHANNEL;

/** The assignments that mark a conversation as having work. They lock its row, which orders this against a worker that is letting go. */
export const HAS_NEW_WORK =
  'arrivals = conversations.arrivals + 1, due_at = least(conversations.due_at, now()), updated_at = now()';

const WAKE_COLUMNS = 'id, assistant, channel, last_sender, scope, coalesce(lease_until > now(), false) as busy';

export async function markDue(db: Database, id: string): Promise<Wake> {
  const marking = sql<Wake>`update conversations set ${sql.raw(HAS_NEW_WORK)} where id = ${id} returning ${sql.raw(WAKE_COLUMNS)}`;
  return onlyRow(await marking.execute(db));
}

/** The statement that marks a conversation as having work, and creates it if it is new. It takes `openingOf` as $1 to $6. */
export const OPEN_CONVERSATION = `
  insert into conversations (assistant, channel, key, shared, scope, last_sender) values ($1, $2, $3, $4, $5, coalesce($6, ''))
  on conflict (assistant, channel, key) do update set ${HAS_NEW_WORK}, last_sender = coalesce($6, conversations.last_sender)
  returning ${WAKE_COLUMNS}`;

/** Enough to tell senders apart, and nothing that `forget` would have to remove. */
const shortHash = (id: string) => createHash('sha1').update(id).digest('base64').slice(0, 8);

export function openingOf(
  { assistant, channel, key, shared, scope }: ConversationAddress,
  senderId?: string,
): unknown[] {
  return [assistant, channel, indexable(key), shared, scope, senderId === undefined ? null : shortHash(senderId)];
}

const COLUMNS = ['id', 'assistant', 'channel', 'key', 'shared', 'scope'] as const;

export async function conversationById(db: Database, id: string): Promise<Conversation | undefined> {
  return isUuid(id)
    ? db.selectFrom('conversations').select(COLUMNS).where('id', '=', id).executeTakeFirst()
    : undefined;
}

export function conversationAt(
  db: Database,
  { assistant, channel, key }: Pick<Conversation, 'assistant' | 'channel' | 'key'>,
): Promise<Conversation | undefined> {
  return db
    .selectFrom('conversations')
    .select(COLUMNS)
    .where((eb) => eb.and({ assistant, channel, key: indexable(key) }))
    .executeTakeFirst();
}

export async function deleteConversation(db: Database, id: string): Promise<void> {
  await db.deleteFrom('conversations').where('id', '=', id).execute();
}

/**
 * Conversations that have work and no worker: any gateway's, or else those with the given ids. Each assistant's longest
 * waiting come first, and among those each sender's, so that a flood cannot fill the list.
 */
export async function dueConversations(db: Database, only?: string[]): Promise<Wake[]> {
  const isWanted = only ? sql`id = any(${only})` : sql`(scope = 'gateway' or channel = ${TEST_RUN_CHANNEL})`;
  const { rows } = await sql<Wake>`
    select ${sql.raw(WAKE_COLUMNS)} from (
      select *, row_number() over (partition by assistant, last_sender order by due_at) as of_sender from conversations
      where ${isWanted} and due_at <= now() and (lease_until is null or lease_until < now())
    ) due
    order by row_number() over (partition by assistant order by of_sender, due_at) limit 1000
  `.execute(db);
  return rows;
}

import { createHash } from 'node:crypto';
import { sql } from 'kysely';
import type { Database } from './database.ts';
import type { Scope } from './tables.ts';

const LONGEST_KEY = 500;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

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

export const isUuid = (text: string): boolean => UUID.test(text);

/** An index holds only so much, so a very long key is stored as its hash. */
export function indexable(key: string): string {
  return key.length > LONGEST_KEY ? `sha256:${createHash('sha256').update(key).digest('hex')}` : key;
}

/** Marks a conversation as having work. It locks the row, which orders this against a worker that is letting go. */
export const HAS_NEW_WORK = {
  arrivals: sql<number>`conversations.arrivals + 1`,
  dueAt: sql<Date>`least(conversations.due_at, now())`,
  updatedAt: sql<Date>`now()`,
};

const WAKE_COLUMNS = [
  'id',
  'assistant',
  'channel',
  'lastSender',
  'scope',
  sql<boolean>`coalesce(lease_until > now(), false)`.as('busy'),
] as const;

export function markDue(db: Database, id: string): Promise<Wake> {
  return db
    .updateTable('conversations')
    .set(HAS_NEW_WORK)
    .where('id', '=', id)
    .returning(WAKE_COLUMNS)
    .executeTakeFirstOrThrow();
}

/** The statement that marks a conversation as having work, and creates it if it is new. It takes `openingOf` as $1 to $6. */
export const OPEN_CONVERSATION = `
  insert into conversations (assistant, channel, key, shared, scope, last_sender) values ($1, $2, $3, $4, $5, coalesce($6, ''))
  on conflict (assistant, channel, key) do update set
    arrivals = conversations.arrivals + 1, due_at = least(conversations.due_at, now()), updated_at = now(),
    last_sender = coalesce($6, conversations.last_sender)
  returning id, assistant, channel, last_sender, scope, coalesce(lease_until > now(), false) as busy`;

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
export function dueConversations(db: Database, only?: string[]): Promise<Wake[]> {
  const due = db
    .selectFrom('conversations')
    .select([...WAKE_COLUMNS, 'dueAt'])
    .select(sql`row_number() over (partition by assistant, last_sender order by due_at)`.as('ofSender'))
    .where(only ? sql<boolean>`id = any(${only})` : sql<boolean>`(scope = 'gateway' or channel = ${TEST_RUN_CHANNEL})`)
    .where(sql<boolean>`due_at <= now() and (lease_until is null or lease_until < now())`);
  return db
    .selectFrom(due.as('due'))
    .select(['id', 'assistant', 'channel', 'lastSender', 'scope', 'busy'])
    .orderBy(sql`row_number() over (partition by assistant order by of_sender, due_at)`)
    .limit(1000)
    .execute();
}

import { sql } from 'kysely';
import type { JsonObject } from '../sdk/json.ts';
import { type Conversation, conversationAt, markDue, type Wake } from './conversations.ts';
import type { Database } from './database.ts';
import type { HistoryMessage } from './history.ts';
import { type Lease, writeUnderLease } from './leases.ts';
import { json } from './storable.ts';

// Any process may note on a turn what was heard of it. Only the holder of the lease changes the history to match.

export interface InterruptedTurn {
  id: string;
  heard: string;
}

/** Where a turn's worker hears that it has been interrupted. */
export const interruptionTopic = (turnId: string): string => `interrupted ${turnId}`;

/** Notes what was heard of the latest turn that answers to `replyTo`, if there is one. */
export async function noteInterruption(
  db: Database,
  address: Pick<Conversation, 'assistant' | 'channel' | 'key'>,
  replyTo: JsonObject,
  heard: string,
): Promise<{ turnId: string; wake: Wake } | undefined> {
  const conversation = await conversationAt(db, address);
  if (!conversation) return undefined;
  const latest = db
    .selectFrom('turns')
    .select('id')
    .where('conversationId', '=', conversation.id)
    .where(sql<boolean>`reply_to::jsonb = ${json(replyTo)}::jsonb`)
    .orderBy('startedAt', 'desc')
    .limit(1);
  const turn = await db.updateTable('turns').set({ heard }).where('id', '=', latest).returning('id').executeTakeFirst();
  return turn && { turnId: turn.id, wake: await markDue(db, conversation.id) };
}

/** Leaves what was heard as the only words of a finished turn. Its tool calls did happen, so they stay. */
export async function keepOnlyHeard(db: Database, lease: Lease, { id, heard }: InterruptedTurn): Promise<void> {
  const ofTurn = { conversationId: lease.conversation.id, turnId: id };
  const entries = await db
    .selectFrom('history')
    .select(['position', 'message'])
    .where((eb) => eb.and(ofTurn))
    .orderBy('position')
    .execute();
  const last = entries.findLast(({ message }) => message.role === 'assistant');
  const rewrites = entries.flatMap(({ position, message }) => {
    if (message.role !== 'assistant') return [];
    const words = position === last?.position && heard.trim() ? [{ type: 'text' as const, text: heard }] : [];
    const calls = message.content.filter(({ type }) => type === 'tool_use');
    const kept: HistoryMessage = { role: 'assistant', content: [...words, ...calls] };
    return db
      .updateTable('history')
      .set({ message: json(kept) })
      .where((eb) => eb.and({ ...ofTurn, position }));
  });
  // More may have been heard meanwhile, and then stays noted.
  const settle = db
    .updateTable('turns')
    .set({ heard: null })
    .where((eb) => eb.and({ id, heard }));
  await writeUnderLease(db, lease, [...rewrites, settle]);
}

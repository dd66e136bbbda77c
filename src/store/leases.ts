import { type OperationNodeSource, sql } from 'kysely';
import { SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import type { Conversation, Wake } from './conversations.ts';
import { type Database, fromNow } from './database.ts';
import type { Handover } from './tables.ts';

/** How long a dead worker's conversations wait for another. */
export const LEASE_MS = 8000;

const LEASE_LOST = 'SB001';

/** The right to work on one conversation. */
export interface Lease {
  conversation: Conversation;
  fence: number;
  /** As it stood when the lease was taken. */
  handover: Handover | null;
}

export const leaseLost = (): SwitchboardError =>
  new SwitchboardError('lease_lost', 'Another worker has taken the conversation over');

/** Undefined if another worker holds the conversation, or it has nothing to do. */
export async function claimLease(db: Database, conversationId: string): Promise<Lease | undefined> {
  const row = await db
    .updateTable('conversations')
    .set({ fence: sql`fence + 1`, leaseUntil: fromNow(LEASE_MS) })
    .where('id', '=', conversationId)
    .where(sql<boolean>`due_at is not null and (lease_until is null or lease_until < now())`)
    .returning(['id', 'assistant', 'channel', 'key', 'shared', 'scope', 'fence', 'handover'])
    .executeTakeFirst();
  if (!row) return undefined;
  const { fence, handover, ...conversation } = row;
  return { conversation, fence, handover };
}

/** Extends many leases at once, and gives the fence of each conversation that is still ours. */
export async function renewLeases(db: Database, leases: Lease[]): Promise<Map<string, number>> {
  const { rows } = await sql<{ id: string; fence: number }>`
    update conversations set lease_until = ${fromNow(LEASE_MS)}
    from unnest(${leases.map(({ conversation }) => conversation.id)}::uuid[], ${leases.map(({ fence }) => fence)}::integer[]) as held (id, fence)
    where conversations.id = held.id and conversations.fence = held.fence and lease_until is not null
    returning conversations.id, conversations.fence
  `.execute(db);
  return new Map(rows.map(({ id, fence }) => [id, fence]));
}

/**
 * Lets go, and says when there is next something to do. Work that has arrived since `arrivalsSeen` is due at once.
 * Looking and letting go are one statement, so nothing can slip in between.
 */
export async function releaseLease(
  db: Database,
  { conversation, fence }: Lease,
  next: { arrivalsSeen?: number; dueInMs?: number },
): Promise<(Wake & { dueInMs: number }) | undefined> {
  const row = await db
    .updateTable('conversations')
    .set({
      leaseUntil: null,
      dueAt: sql`case when arrivals = coalesce(${next.arrivalsSeen ?? null}, arrivals) then ${next.dueInMs === undefined ? null : fromNow(next.dueInMs)} else now() end`,
    })
    .where((eb) => eb.and({ id: conversation.id, fence }))
    .returning('arrivals')
    .executeTakeFirst();
  const dueInMs = row && (row.arrivals === (next.arrivalsSeen ?? row.arrivals) ? next.dueInMs : 0);
  return dueInMs === undefined ? undefined : { ...conversation, fence, busy: false, dueInMs };
}

export type Write = OperationNodeSource;

/** Makes all the writes in one statement, or none of them if the lease has passed on. No two may touch the same row. */
export async function writeUnderLease(db: Database, { conversation, fence }: Lease, writes: Write[]): Promise<void> {
  const steps = writes.map((write, index) => sql`${sql.id(`write${index}`)} as (${write})`);
  try {
    await sql`with ${sql.join(steps)} select assert_lease(${conversation.id}, ${fence})`.execute(db);
  } catch (error) {
    throw isRecord(error) && error.code === LEASE_LOST ? leaseLost() : error;
  }
}

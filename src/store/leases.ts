import { type OperationNodeSource, sql } from 'kysely';
import { SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import type { Conversation, Wake } from './conversations.ts';
import type { Database } from './database.ts';
import { fromNow, fromNowText } from './from-now.ts';
import { runPrepared } from './prepared.ts';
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

// It need not wait for the disk: if a crash takes it back, the lease runs out and the next worker finds nothing to do.
const RELEASE = `
  update conversations
  set lease_until = null, due_at = case when arrivals = coalesce($3, arrivals) then ${fromNowText('$4')} else now() end
  where id = $1 and fence = $2
  returning arrivals, last_sender, set_config('synchronous_commit', 'off', true)`;

/**
 * Lets go, and says when there is next something to do. Work that has arrived since `arrivalsSeen` is due at once.
 * Looking and letting go are one statement, so nothing can slip in between.
 */
export async function releaseLease(
  db: Database,
  { conversation: { id, assistant, channel, scope }, fence }: Lease,
  next: { arrivalsSeen?: number; dueInMs?: number },
): Promise<{ wake: Wake; dueInMs: number } | undefined> {
  const values = [id, fence, next.arrivalsSeen ?? null, next.dueInMs ?? null];
  const [row] = await runPrepared<{ arrivals: number; lastSender: string }>(db, RELEASE, values);
  const dueInMs = row?.arrivals === (next.arrivalsSeen ?? row?.arrivals) ? next.dueInMs : 0;
  if (!row || dueInMs === undefined) return undefined;
  return { wake: { id, assistant, channel, scope, lastSender: row.lastSender, busy: false }, dueInMs };
}

export type Write = OperationNodeSource;

/** Makes all the writes in one statement, or none of them if the lease has passed on. No two may touch the same row. */
export async function writeUnderLease(db: Database, { conversation, fence }: Lease, writes: Write[]): Promise<void> {
  const steps = writes.map((write, index) => sql`${sql.id(`write${index}`)} as (${write})`);
  await sql`with ${sql.join(steps)} select assert_lease(${conversation.id}, ${fence})`.execute(db).catch(explainLoss);
}

/** The same for a prepared statement, in which $1 is the conversation's id and $2 the fence. */
export const underLease = (writes: string): string => `with ${writes} select assert_lease($1, $2)`;

export async function runUnderLease(db: Database, lease: Lease, text: string, values: unknown[]): Promise<void> {
  await runPrepared(db, text, [lease.conversation.id, lease.fence, ...values]).catch(explainLoss);
}

function explainLoss(error: unknown): never {
  throw isRecord(error) && error.code === LEASE_LOST ? leaseLost() : error;
}

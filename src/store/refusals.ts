import { sql } from 'kysely';
import type { Database } from './database.ts';
import { indexable } from './keys.ts';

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

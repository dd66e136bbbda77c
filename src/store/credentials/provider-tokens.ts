import { createHash } from 'node:crypto';
import { sql } from 'kysely';
import type { Database } from '../database.ts';
import { fromNow } from '../from-now.ts';

// Providers' sign-ins. All that is kept here has been sealed, and a pending one is found by the hash of its state.

const MAX_PENDING = 20;

const hashOf = (state: string) => createHash('sha256').update(state).digest('hex');

export async function addPendingSignIn(
  db: Database,
  { provider, state, sealed, lifeMs }: { provider: string; state: string; sealed: Buffer; lifeMs: number },
): Promise<Date> {
  const { expiresAt } = await db
    .insertInto('pendingSignIns')
    .values({ provider, stateHash: hashOf(state), sealed, expiresAt: fromNow(lifeMs) })
    .returning('expiresAt')
    .executeTakeFirstOrThrow();
  const older = db
    .selectFrom('pendingSignIns')
    .select('stateHash')
    .where('provider', '=', provider)
    .orderBy('expiresAt', 'desc')
    .offset(MAX_PENDING);
  await db.deleteFrom('pendingSignIns').where('stateHash', 'in', older).execute();
  return expiresAt;
}

/** Gives it to one caller only. */
export function takePendingSignIn(db: Database, provider: string, state: string) {
  return db
    .deleteFrom('pendingSignIns')
    .where('provider', '=', provider)
    .where('stateHash', '=', hashOf(state))
    .returning(['sealed', sql<boolean>`expires_at <= now()`.as('hasExpired')])
    .executeTakeFirst();
}

const tokensOf = (db: Database, provider: string) =>
  db.selectFrom('providerTokens').select('sealed').where('provider', '=', provider);

export async function readTokens(db: Database, provider: string): Promise<Buffer | undefined> {
  return (await tokensOf(db, provider).executeTakeFirst())?.sealed;
}

export async function writeTokens(db: Database, provider: string, sealed: Buffer): Promise<void> {
  await db
    .insertInto('providerTokens')
    .values({ provider, sealed })
    .onConflict((conflict) => conflict.column('provider').doUpdateSet({ sealed }))
    .execute();
}

/**
 * Runs `change` while no other process can change the tokens, and stores what it gives, if anything.
 * A process that dies meanwhile lets go at once, and one that freezes after `longestMs`.
 */
export function changeTokens(
  db: Database,
  { provider, longestMs }: { provider: string; longestMs: number },
  change: (sealed: Buffer | undefined) => Promise<Buffer | undefined>,
): Promise<Buffer | undefined> {
  return db.transaction().execute(async (transaction) => {
    await sql`select set_config('idle_in_transaction_session_timeout', ${String(longestMs)}, true)`.execute(
      transaction,
    );
    const stored = (await tokensOf(transaction, provider).forUpdate().executeTakeFirst())?.sealed;
    const changed = await change(stored);
    if (changed) await writeTokens(transaction, provider, changed);
    return changed ?? stored;
  });
}

export async function forgetSignIn(db: Database, provider: string): Promise<void> {
  await db.deleteFrom('pendingSignIns').where('provider', '=', provider).execute();
  await db.deleteFrom('providerTokens').where('provider', '=', provider).execute();
}

import { createHash, randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import type { AdminIdentity } from '../../sdk/hooks.ts';
import type { Database } from '../database.ts';
import { fromNow } from '../from-now.ts';
import { json } from '../storable.ts';

export const SESSION_MS = 12 * 3_600_000;
export const SIGN_IN_CODE_MINUTES = 15;

/** A code is kept as a session that no way of signing in owns, so it is of no use as a cookie. */
const CODE_METHOD = 'once:code';

export interface Session {
  method: string;
  identity: AdminIdentity;
}

/** Only a token's hash is stored, so a copy of the database signs nobody in. */
const hashOf = (token: string) => createHash('sha256').update(token).digest('hex');

/** Gives the token for the browser's cookie. */
export async function openSession(db: Database, { method, identity }: Session, lastsMs = SESSION_MS): Promise<string> {
  const token = randomBytes(32).toString('base64url');
  await db.deleteFrom('sessions').where(sql<boolean>`expires_at <= now()`).execute();
  await db
    .insertInto('sessions')
    .values({ tokenHash: hashOf(token), method, identity: json(identity), expiresAt: fromNow(lastsMs) })
    .execute();
  return token;
}

export function findSession(db: Database, token: string): Promise<Session | undefined> {
  return db
    .selectFrom('sessions')
    .select(['method', 'identity'])
    .where('tokenHash', '=', hashOf(token))
    .where(sql<boolean>`expires_at > now()`)
    .executeTakeFirst();
}

export async function closeSession(db: Database, token: string): Promise<void> {
  await db.deleteFrom('sessions').where('tokenHash', '=', hashOf(token)).execute();
}

/** A code that can be traded for a session, once. */
export const issueSignInCode = (db: Database): Promise<string> =>
  openSession(db, { method: CODE_METHOD, identity: { id: '' } }, SIGN_IN_CODE_MINUTES * 60_000);

export async function spendSignInCode(db: Database, code: string): Promise<boolean> {
  const { numDeletedRows } = await db
    .deleteFrom('sessions')
    .where('tokenHash', '=', hashOf(code))
    .where('method', '=', CODE_METHOD)
    .where(sql<boolean>`expires_at > now()`)
    .executeTakeFirstOrThrow();
  return numDeletedRows > 0;
}

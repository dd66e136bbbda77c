import { createHash, randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import type { AdminIdentity } from '../sdk/hooks.ts';
import { type Database, fromNow, json } from './database.ts';

export const SESSION_MS = 12 * 3_600_000;

export interface Session {
  method: string;
  identity: AdminIdentity;
}

/** Only a token's hash is stored, so a copy of the database signs nobody in. */
const hashOf = (token: string) => createHash('sha256').update(token).digest('hex');

/** Gives the token for the browser's cookie. */
export async function openSession(db: Database, { method, identity }: Session): Promise<string> {
  const token = randomBytes(32).toString('base64url');
  await db.deleteFrom('sessions').where(sql<boolean>`expires_at <= now()`).execute();
  await db
    .insertInto('sessions')
    .values({ tokenHash: hashOf(token), method, identity: json(identity), expiresAt: fromNow(SESSION_MS) })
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

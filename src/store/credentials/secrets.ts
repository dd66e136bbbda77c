import { hkdfSync } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'kysely';
import type { SecretMask } from '../../log/secret-mask.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Environment } from '../../yaml/references.ts';
import { keptSecret } from '../data-dir.ts';
import type { Database } from '../database.ts';
import { seal, unseal } from './seal.ts';

export const KEY_VARIABLE = 'SWITCHBOARD_ENCRYPTION_KEY';
export const KEY_FILE = 'encryption-key';
const SHORTEST_KEY = 32;

/** The deployment's key, from the environment or the data folder. It never enters the database. */
export function masterKey(env: Environment, dataDir: string): string {
  const key = env[KEY_VARIABLE]?.trim() || keptSecret(dataDir, KEY_FILE);
  if (key.length >= SHORTEST_KEY) return key;
  throw new SwitchboardError('weak_key', `The encryption key is shorter than ${SHORTEST_KEY} characters`, {
    hint: `Set ${KEY_VARIABLE} to the output of: openssl rand -hex 32`,
  });
}

/** Unlike `masterKey`, this never makes one. */
export function existingKey(env: Environment, dataDir: string): string | undefined {
  return env[KEY_VARIABLE]?.trim() || existsSync(join(dataDir, KEY_FILE)) ? masterKey(env, dataDir) : undefined;
}

export function deriveKey(master: string, purpose: string): Buffer {
  return Buffer.from(hkdfSync('sha256', master, 'switchboard', purpose, 32));
}

export async function setSecret(db: Database, master: string, name: string, value: string): Promise<void> {
  const sealed = seal(deriveKey(master, 'secrets'), name, value);
  await db
    .insertInto('secrets')
    .values({ name, sealed })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ sealed, updatedAt: sql`now()` }))
    .execute();
}

export async function unsealSecrets(
  db: Database,
  master: string,
  mask: SecretMask,
  { skipUnreadable = false } = {},
): Promise<Map<string, string>> {
  const rows = await db.selectFrom('secrets').select(['name', 'sealed']).execute();
  const key = deriveKey(master, 'secrets');
  const secrets = new Map<string, string>();
  for (const { name, sealed } of rows) {
    const value = unseal(key, name, sealed);
    if (value !== undefined) secrets.set(name, value);
    else if (!skipUnreadable) throw wrongKey(name);
    mask.add(value);
  }
  return secrets;
}

const wrongKey = (name: string) =>
  new SwitchboardError('wrong_key', `The secret ${name} was stored with another encryption key`, {
    hint: `Restore that key (${KEY_VARIABLE}, or the file ${KEY_FILE} in data_dir), or run: switchboard secrets set ${name}`,
  });

/** The names of the secrets that this key does not open. */
export async function lockedSecrets(db: Database, master: string | undefined): Promise<string[]> {
  const rows = await db.selectFrom('secrets').select(['name', 'sealed']).orderBy('name').execute();
  const key = master && deriveKey(master, 'secrets');
  return rows.filter(({ name, sealed }) => !key || unseal(key, name, sealed) === undefined).map(({ name }) => name);
}

export function listSecrets(db: Database): Promise<{ name: string; updatedAt: Date }[]> {
  return db.selectFrom('secrets').select(['name', 'updatedAt']).orderBy('name').execute();
}

export async function deleteSecret(db: Database, name: string): Promise<boolean> {
  const { numDeletedRows } = await db.deleteFrom('secrets').where('name', '=', name).executeTakeFirstOrThrow();
  return numDeletedRows > 0;
}

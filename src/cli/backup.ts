import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createLog } from '../log/logger.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { dumpDatabase, fingerprintOf, nothingToBackUp, type RowCounts } from '../store/backup/dump.ts';
import { isBackupFile } from '../store/backup/file.ts';
import { loadDatabase, verifyBackup } from '../store/backup/load.ts';
import { existingKey, KEY_FILE, KEY_VARIABLE, lockedSecrets } from '../store/credentials/secrets.ts';
import { clusterIn } from '../store/embedded/server.ts';
import { reachServer } from '../store/open.ts';
import { printable } from '../text/clip.ts';
import { displayPath } from '../yaml/problems.ts';
import { type Invocation, readStorageConfig, stopSignal } from './invocation.ts';
import { counted } from './listing.ts';
import { assertReplaceable } from './replaceable.ts';

export async function backup(invocation: Invocation, file: string): Promise<void> {
  const { storage, env } = await readStorageConfig(invocation);
  if (!storage.databaseUrl && !existsSync(clusterIn(storage.dataDir))) throw nothingToBackUp();
  // The finished file is renamed into place, which would replace a device or a pipe.
  if (existsSync(file) && !statSync(file).isFile()) {
    throw new SwitchboardError('invalid_request', `${file} is not a file`, { hint: 'Name the file to write.' });
  }
  await assertReplaceable(file, 'backup', isBackupFile);
  const key = existingKey(env, storage.dataDir);
  const signal = stopSignal();

  const { db, close } = await reachServer(storage, await createLog(invocation.mask, 'warn'), { patient: true });
  const counts = await dumpDatabase(db, file, { key, signal })
    .catch(failure('No backup was written', 'Check the path, its free room and the database.'))
    .finally(close);

  const home = env[KEY_VARIABLE]?.trim() || !key ? KEY_VARIABLE : displayPath(join(storage.dataDir, KEY_FILE));
  console.log(`Wrote ${file}: ${summaryOf(counts)}, ${(statSync(file).size / 1e6).toFixed(1)} MB.`);
  console.log(`The encryption key is not in it. Keep a copy of ${home} apart from it: secrets and sign-ins need it.`);
}

export async function restore(invocation: Invocation, file: string): Promise<void> {
  const { storage, env } = await readStorageConfig(invocation);
  const key = existingKey(env, storage.dataDir);
  await verifyBackup(file);
  const wayToEmpty = storage.databaseUrl
    ? 'Create a new database, and name it in storage.database_url.'
    : `Move the folder ${displayPath(clusterIn(storage.dataDir))} aside, and leave the rest of data_dir as it is.`;

  const { db, close } = await reachServer(storage, await createLog(invocation.mask, 'warn'), { patient: true });
  try {
    const { header, counts, foreign } = await loadDatabase(db, file, wayToEmpty).catch(
      failure('Nothing was restored', 'Check that the database has room, and that its user may create tables.'),
    );
    console.log(printable(`Restored ${summaryOf(counts)}, as of ${header.created_at}.`));
    if (foreign.length > 0) console.error(printable(`Left out, as not Switchboard's: ${foreign.join(', ')}.`));

    const locked = await lockedSecrets(db, key);
    // Secrets that open are the better proof: the backup may have been taken with another key at hand.
    const isSameKey = counts.has('secrets') || (key && fingerprintOf(key) === header.key_fingerprint);
    if (locked.length === 0 && isSameKey) console.log('The encryption key here is the one that the backup needs.');
    else if (locked.length > 0 || header.key_fingerprint) {
      console.error(printable(keyWarning(key, locked, displayPath(join(storage.dataDir, KEY_FILE)))));
    }
  } finally {
    await close();
  }
}

function keyWarning(key: string | undefined, locked: string[], keyFile: string): string {
  const secrets = locked.length > 0 ? `store these again with "switchboard secrets set": ${locked.join(', ')}; ` : '';
  return [
    `Warning: ${key ? 'the encryption key here is not the one that the backup needs' : 'there is no encryption key here'}.`,
    `Before you start, set ${KEY_VARIABLE} to the old key, or put it in ${keyFile}.`,
    `If it is lost: ${secrets}sign in to providers again; callback addresses already given out no longer work.`,
  ].join('\n');
}

function summaryOf(counts: RowCounts): string {
  const rows = [...counts.values()].reduce((sum, count) => sum + count, 0);
  const conversations = counted(counts.get('conversations') ?? 0, 'conversation');
  return `${conversations}, ${counted(counts.get('secrets') ?? 0, 'secret')}, ${counted(rows, 'row')} in all`;
}

const failure = (outcome: string, hint: string) => (cause: unknown) => {
  if (cause instanceof SwitchboardError) throw cause;
  throw new SwitchboardError('backup_failed', `${outcome}: ${describeError(cause)}`, { hint, cause });
};

import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { SwitchboardError } from '../sdk/errors.ts';
import { deleteSecret, listSecrets, lockedSecrets, masterKey, setSecret } from '../store/credentials/secrets.ts';
import { decodeText } from '../text/decode.ts';
import { suggest } from '../text/suggest.ts';
import { SECRET_NAME } from '../yaml/references.ts';
import { type Invocation, withStore } from './invocation.ts';
import { type ListingOptions, printListing } from './listing.ts';

const MAX_SECRET_BYTES = 65_536;

export async function set(invocation: Invocation, name: string, given: string | undefined): Promise<void> {
  if (!SECRET_NAME.test(name)) {
    throw new SwitchboardError('invalid_request', 'That is not a valid name', {
      hint: 'Use up to 100 letters, digits, "_", "-" and ".".',
    });
  }
  const value = given ?? (process.stdin.isTTY ? await askUnseen(`Value of ${name}: `) : await readPiped());
  if (!value) {
    throw new SwitchboardError('invalid_request', 'The value is empty', { hint: 'Type it when asked, or pipe it in.' });
  }
  const locked = await withStore(invocation, async (db, { env, storage }) => {
    const key = masterKey(env, storage.dataDir);
    await setSecret(db, key, name, value);
    return lockedSecrets(db, key);
  });
  console.log(`Stored. Use it as \${secret:${name}}.`);
  if (locked.length === 0) return;
  console.error(`Warning: these were stored with another encryption key: ${locked.join(', ')}.`);
  console.error(`Set them again too, or put that key back and then set ${name} again.`);
}

export async function list(invocation: Invocation, options: ListingOptions): Promise<void> {
  const rows = (await withStore(invocation, listSecrets)).map(({ name, updatedAt }) => ({
    name,
    updated_at: updatedAt,
  }));
  printListing(rows, { ...options, columns: { name: 100, updated_at: 20 }, whenEmpty: 'There are no secrets.' });
}

export async function remove(invocation: Invocation, name: string): Promise<void> {
  await withStore(invocation, async (db) => {
    if (await deleteSecret(db, name)) return;
    const names = (await listSecrets(db)).map((secret) => secret.name);
    throw new SwitchboardError('not_found', `There is no secret "${name}"`, {
      hint: suggest(name, names, 'There are none.'),
    });
  });
  console.log(`Deleted ${name}.`);
}

async function askUnseen(question: string): Promise<string> {
  process.stderr.write(question);
  const terminal = createInterface({
    input: process.stdin,
    output: new Writable({ write: (_, __, done) => done() }),
    terminal: true,
  });
  const answer = await Promise.race([
    terminal.question('').catch(() => ''),
    new Promise<string>((resolve) => terminal.once('close', () => resolve(''))),
  ]);
  terminal.close();
  process.stderr.write('\n');
  return answer.trim();
}

async function readPiped(): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_SECRET_BYTES) throw new SwitchboardError('too_large', 'A secret may be at most 64 KB');
  }
  return (await decodeText(bytes)).text.replace(/\n+$/, '');
}

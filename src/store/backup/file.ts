import { createHash, randomBytes } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { z } from 'zod';
import { describeError, SwitchboardError } from '../../sdk/errors.ts';
import { isRecord } from '../../sdk/json.ts';

// A backup is gzipped JSON, a value a line: the header; for each table its heading, and then its rows as arrays of
// text; and last the SHA-256 of all the lines before.

const FORMAT = 'switchboard-backup';
const VERSION = 1;
const MAX_LINE_BYTES = 256_000_000;

const versionSchema = z.object({ format: z.literal(FORMAT), version: z.number() });
const headerSchema = z.object({
  created_at: z.string(),
  migrations: z.array(z.string()).min(1),
  sequences: z.record(z.string(), z.string()),
  /** Tells whether a key is the deployment's, and gives nothing of it away. */
  key_fingerprint: z.string().optional(),
});
const headingSchema = z.object({ table: z.string(), columns: z.array(z.string()) });

export type Header = z.infer<typeof headerSchema>;
export type Heading = z.infer<typeof headingSchema>;
/** A row stays the JSON that Postgres wrote, and is only parsed there. */
export type Entry = Heading | string;

/** The file appears whole or not at all, and only its owner can read it. */
export async function writeBackupFile(
  path: string,
  header: Header,
  batches: AsyncIterable<Entry[]>,
  signal?: AbortSignal,
): Promise<void> {
  async function* lines() {
    const hash = createHash('sha256');
    const hashed = (entries: (string | object)[]) => {
      const text = entries.map((entry) => `${typeof entry === 'string' ? entry : JSON.stringify(entry)}\n`).join('');
      hash.update(text);
      return text;
    };
    yield hashed([{ format: FORMAT, version: VERSION, ...header }]);
    for await (const batch of batches) yield hashed(batch);
    yield `${JSON.stringify({ sha256: hash.digest('hex') })}\n`;
  }

  const draft = `${path}.${randomBytes(6).toString('hex')}.partial`;
  await mkdir(dirname(path), { recursive: true });
  const file = await open(draft, 'wx', 0o600);
  try {
    await pipeline(lines, createGzip(), createWriteStream('', { fd: file.fd, autoClose: false }), { signal });
    await file.sync();
    await rename(draft, path);
  } finally {
    await file.close();
    await rm(draft, { force: true });
  }
}

/** `entries` throws in place of ending, unless the file is whole. */
export async function readBackupFile(path: string): Promise<{ header: Header; entries: AsyncGenerator<Entry> }> {
  const lines = linesOf(path);
  const hash = createHash('sha256');

  async function* entries(): AsyncGenerator<Entry> {
    let hasEnded = false;
    for await (const line of lines) {
      if (hasEnded) throw damaged(path, 'it goes on after its end');
      const value = line.startsWith('[') ? undefined : parsed(line);
      if (isRecord(value) && 'sha256' in value) {
        if (value.sha256 !== hash.digest('hex')) throw damaged(path, 'its checksum is wrong');
        hasEnded = true;
        continue;
      }
      hash.update(line).update('\n');
      const entry = line.startsWith('[') ? line : headingSchema.safeParse(value).data;
      if (!entry) throw damaged(path, 'a line is neither a table nor a row');
      yield entry;
    }
    if (!hasEnded) throw damaged(path, 'it has no end mark');
  }

  const { value: first = '' } = await lines.next();
  hash.update(first).update('\n');
  try {
    return { header: headerIn(path, parsed(first)), entries: entries() };
  } catch (error) {
    await lines.return(undefined);
    throw error;
  }
}

/** Whether it begins as a backup does, whatever its version and the state of the rest. */
export async function isBackupFile(path: string): Promise<boolean> {
  const lines = linesOf(path);
  const { value: first = '' } = await lines.next().catch(() => ({ value: '' }));
  await lines.return(undefined);
  return versionSchema.safeParse(parsed(first)).success;
}

function headerIn(path: string, value: unknown): Header {
  const version = versionSchema.safeParse(value).data?.version;
  if (version === undefined) throw notABackup(path);
  if (version > VERSION) throw fromNewerProgram(path);
  const header = headerSchema.safeParse(value).data;
  if (!header) throw damaged(path, 'its header cannot be read');
  return header;
}

/** Not `readline`, which has no limit, and in some versions of Node breaks at U+2028 too. */
async function* linesOf(path: string): AsyncGenerator<string, undefined> {
  const unzipped = createGunzip();
  // Its failure is also that of `unzipped`.
  pipeline(createReadStream(path), unzipped).catch(() => undefined);
  let pieces: Buffer[] = [];
  let bytes = 0;
  try {
    for await (let chunk of unzipped) {
      for (let end = chunk.indexOf(10); end !== -1; end = chunk.indexOf(10)) {
        yield Buffer.concat([...pieces, chunk.subarray(0, end)]).toString();
        [pieces, bytes, chunk] = [[], 0, chunk.subarray(end + 1)];
      }
      pieces.push(chunk);
      bytes += chunk.length;
      if (bytes > MAX_LINE_BYTES) throw new Error('a row is over 256 MB');
    }
  } catch (cause) {
    const reason = describeError(cause);
    if (reason === 'incorrect header check') throw notABackup(path);
    if (!(isRecord(cause) && cause.syscall)) throw damaged(path, reason);
    throw new SwitchboardError('unreadable', `Could not read ${path}: ${reason}`, { hint: 'Check the path.', cause });
  }
}

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

const notABackup = (path: string) =>
  new SwitchboardError('invalid_backup', `${path} is not a Switchboard backup`, {
    hint: 'Give a file that "switchboard backup" wrote, without unpacking it.',
  });

export const damaged = (path: string, reason: string): SwitchboardError =>
  new SwitchboardError('invalid_backup', `${path} is cut short or damaged: ${reason}`, {
    hint: 'Nothing was restored. Copy the file again, or use another backup.',
  });

export const fromNewerProgram = (path: string): SwitchboardError =>
  new SwitchboardError('invalid_backup', `${path} was written by a newer Switchboard`, {
    hint: 'Upgrade this one, and restore it then.',
  });

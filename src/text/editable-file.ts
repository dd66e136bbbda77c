import { createHash, randomUUID } from 'node:crypto';
import { constants } from 'node:fs';
import { access, mkdir, open, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { readTextFile } from './read-file.ts';

/** A person's file, as it stood when it was read. */
export interface EditableFile {
  text: string;
  /** Differs whenever its text does. */
  revision: string;
}

export async function readEditable(path: string, maxBytes: number): Promise<EditableFile> {
  const { text } = await readTextFile(path, maxBytes);
  return { text, revision: createHash('sha256').update(text).digest('hex').slice(0, 20) };
}

/** Whether it could be replaced, or made. Its permissions count even for root, who could ignore them. */
export async function isWritable(path: string): Promise<boolean> {
  const allows = async (target: string) => {
    await access(target, constants.W_OK);
    return ((await stat(target)).mode & 0o222) !== 0;
  };
  const real = await realpath(path).catch(() => undefined);
  if (!real) return isWritable(dirname(path));
  const targets = (await stat(real)).isDirectory() ? [real] : [real, dirname(real)];
  return (await Promise.all(targets.map((target) => allows(target).catch(() => false)))).every(Boolean);
}

/**
 * Puts new text in a file's place in one step, so that no reader and no crash finds half of it. Links, permissions,
 * line endings and a marked encoding stay as they were. `lastCheck` runs just before that step, and may throw.
 */
export async function replaceFile(path: string, text: string, lastCheck: () => Promise<void>): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const draft = join(dirname(target), `.${basename(target)}.${randomUUID()}`);
  try {
    await mkdir(dirname(target), { recursive: true });
    const old = await stat(target).catch(() => undefined);
    const handle = await open(draft, 'wx', old ? 0o600 : undefined);
    try {
      await handle.writeFile(old ? encodeLike(await readFile(target), text) : text);
      // Only root may give a file away.
      if (old) await handle.chown(old.uid, old.gid).catch(() => undefined);
      if (old) await handle.chmod(old.mode);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await lastCheck();
    await rename(draft, target);
  } catch (cause) {
    await rm(draft, { force: true });
    if (cause instanceof SwitchboardError) throw cause;
    throw new SwitchboardError('not_allowed', `Could not write ${basename(path)}: ${describeError(cause)}`, {
      hint: 'The gateway must be able to write in its folder. In a container, mount the folder and not the file.',
      cause,
    });
  }
}

/** A legacy code page becomes UTF-8, since it may not hold the new text. */
function encodeLike(old: Buffer, text: string): Buffer {
  const mark = /^(efbbbf|fffe(?!0000)|feff)?/.exec(old.toString('hex', 0, 4))?.[1];
  const hasReturns = old.includes('\r\n') || old.includes('\r\0\n');
  const whole = (mark ? '\uFEFF' : '') + (hasReturns ? text.replace(/\r?\n/g, '\r\n') : text);
  if (mark === 'fffe') return Buffer.from(whole, 'utf16le');
  return mark === 'feff' ? Buffer.from(whole, 'utf16le').swap16() : Buffer.from(whole);
}

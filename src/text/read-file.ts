import { readFile, stat } from 'node:fs/promises';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import { type DecodedText, decodeText } from './decode.ts';

const FAULTS: Record<string, [message: string, hint: string]> = {
  ENOENT: ['The file does not exist', 'Check the path.'],
  EACCES: ['The file cannot be read by this user', 'Change its owner or permissions.'],
  EISDIR: ['This is a folder', 'Name a file.'],
};

/** Reads a file that a person wrote, in whichever encoding they saved it. */
export async function readTextFile(path: string, maxBytes: number): Promise<DecodedText> {
  try {
    if ((await stat(path)).size > maxBytes) {
      throw new SwitchboardError('too_large', `The file is larger than ${maxBytes / 1e6} MB`, { hint: 'Shorten it.' });
    }
    return await decodeText(await readFile(path));
  } catch (cause) {
    throw fileFault(cause);
  }
}

/** What the file system threw, in an admin's words. */
export function fileFault(cause: unknown): SwitchboardError {
  if (cause instanceof SwitchboardError) return cause;
  const code = isRecord(cause) ? String(cause.code) : '';
  const [message, hint] = FAULTS[code] ?? [describeError(cause), 'Check the path.'];
  return new SwitchboardError(code === 'ENOENT' ? 'not_found' : 'unreadable', message, { hint, cause });
}

import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { describeError, SwitchboardError } from '../sdk/errors.ts';

/** Writes a file that a person has asked for, and makes its folder if there is none. */
export async function writeTextFile(path: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
  } catch (cause) {
    throw new SwitchboardError('unwritable', `Could not write ${path}: ${describeError(cause)}`, {
      hint: 'Check the path and its permissions.',
      cause,
    });
  }
}

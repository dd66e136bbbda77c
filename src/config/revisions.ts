import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { SwitchboardError } from '../sdk/errors.ts';
import { readEditable } from '../text/editable-file.ts';
import { MAX_YAML_BYTES } from '../yaml/read.ts';

/** Null: the file is not there. */
export async function holds(file: string, text: string | null): Promise<boolean> {
  if (text === null) return !existsSync(file);
  return (await readEditable(file, MAX_YAML_BYTES).catch(() => undefined))?.text === text;
}

/** Throws unless the file is still at the revision that the admin saw. */
export async function textAt(file: string, revision: string | null): Promise<string> {
  const now = existsSync(file) ? await readEditable(file, MAX_YAML_BYTES) : { text: '', revision: null };
  if (now.revision === revision) return now.text;
  throw revision === null
    ? new SwitchboardError('conflict', `There is a ${basename(file)} already`, { hint: 'Choose another id.' })
    : new SwitchboardError('conflict', `${basename(file)} has changed since it was read`, {
        hint: 'Load it again, and repeat the edit.',
      });
}

import { randomBytes } from 'node:crypto';
import {
  accessSync,
  constants,
  existsSync,
  linkSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describeError, SwitchboardError } from '../sdk/errors.ts';

/** Makes the data folder if need be, and gives its real path. Others may pass through it, for Postgres, but not list it. */
export function prepareDataDir(dataDir: string): string {
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o711 });
    accessSync(dataDir, constants.W_OK);
    return realpathSync(dataDir);
  } catch (cause) {
    throw new SwitchboardError('data_dir', `The data folder cannot be used: ${describeError(cause)}`, {
      hint: 'Set storage.data_dir to a folder that this user can write to.',
      cause,
    });
  }
}

/** A random secret that is made once and kept in a file of the data folder. Processes that race get the same one. */
export function keptSecret(dataDir: string, name: string): string {
  const file = join(dataDir, name);
  if (!existsSync(file)) {
    const draft = join(prepareDataDir(dataDir), `${name}.${randomBytes(6).toString('hex')}`);
    writeFileSync(draft, `${randomBytes(32).toString('hex')}\n`, { mode: 0o600, flush: true });
    try {
      linkSync(draft, file);
    } catch (error) {
      if (!existsSync(file)) throw error;
    } finally {
      rmSync(draft);
    }
  }
  const secret = readFileSync(file, 'utf8').trim();
  if (!secret) {
    throw new SwitchboardError('data_dir', `${file} is empty`, {
      hint: 'Restore it, or remove it to have a new one made.',
    });
  }
  return secret;
}

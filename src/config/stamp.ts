import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { listSecrets } from '../store/credentials/secrets.ts';
import type { Database } from '../store/database.ts';
import { isWorkflowFile } from '../workflow/definition/load.ts';
import { environmentFile } from './environment.ts';
import { workflowFolder } from './load.ts';

/** Differs whenever something that a config is read from does. It is taken before the reading, so no change is missed. */
export interface Stamp {
  /** By path: the config, its `.env` and its workflows. */
  files: Record<string, string>;
  /** Left out: they were not looked at. */
  secrets?: string;
}

/** It goes by sizes and times, which works on any file system. */
export async function stampFiles(configFile: string): Promise<Stamp['files']> {
  const folder = workflowFolder(configFile);
  const workflows = (await readdir(folder).catch(() => [])).filter(isWorkflowFile).map((name) => join(folder, name));
  const stamps = [configFile, environmentFile(configFile), ...workflows].map(async (file) => {
    const facts = await stat(file).catch(() => undefined);
    return [file, [facts?.ino, facts?.size, facts?.ctimeMs].join()];
  });
  return Object.fromEntries(await Promise.all(stamps));
}

export const stampSecrets = async (db: Database): Promise<string> => JSON.stringify(await listSecrets(db));

export function differsOnlyIn(file: string, before: Stamp, after: Stamp): boolean {
  const rest = ({ files, secrets }: Stamp) => [{ ...files, [file]: '' }, secrets];
  return isDeepStrictEqual(rest(before), rest(after));
}

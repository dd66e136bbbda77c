import { execFileSync } from 'node:child_process';
import { isAbsolute, normalize } from 'node:path';
import { z } from 'zod';

/** Not all of /usr, where a deployment may well be installed. */
export const SYSTEM_LIBRARIES = ['/lib', '/lib64', '/usr/lib', '/usr/lib64', '/usr/share/nodejs', '/etc/ld.so.cache'];
const PRINT_LOADED = ['--print', 'JSON.stringify(process.report.getReport().sharedObjects)'];

let own: string[] | undefined;

/** The files that this Node needs besides the system's. One from conda-forge, for example, brings its own libraries. */
export function nodeLibraries(): string[] {
  own ??= outsideTheSystem(
    z.array(z.string()).parse(JSON.parse(execFileSync(process.execPath, PRINT_LOADED, { encoding: 'utf8', env: {} }))),
  );
  return own;
}

export const outsideTheSystem = (loaded: string[]): string[] =>
  loaded
    .filter(isAbsolute)
    .map(normalize)
    .filter((file) => !SYSTEM_LIBRARIES.some((folder) => file.startsWith(`${folder}/`)));

import { existsSync } from 'node:fs';
import { join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Jiti } from 'jiti';
import { codeRoot } from '../package-root.ts';
import { isRecord } from '../sdk/json.ts';

const EXTENSIONS = ['.ts', '.js', '.mts', '.mjs'];

let compiler: Promise<Jiti> | undefined;

export function findFile(folder: string, name: string): string | undefined {
  return EXTENSIONS.map((extension) => join(folder, name + extension)).find(existsSync);
}

/** The default export of a plugin's file. */
export async function importDefault(file: string): Promise<unknown> {
  // Files of our own package are built, and find the SDK by the package's name. The compiler loads only for others.
  const module: unknown = file.startsWith(codeRoot + sep)
    ? await import(pathToFileURL(file).href)
    : await (await loadCompiler()).import(file);
  return isRecord(module) && 'default' in module ? module.default : module;
}

function loadCompiler(): Promise<Jiti> {
  compiler ??= Promise.all([import('jiti'), import('../sdk/index.ts')]).then(([{ createJiti }, sdk]) =>
    createJiti(import.meta.url, { virtualModules: { 'switchboard/sdk': sdk }, fsCache: false, interopDefault: false }),
  );
  return compiler;
}

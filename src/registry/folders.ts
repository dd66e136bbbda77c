import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { codeRoot } from '../package-root.ts';
import { findFile } from './import-file.ts';
import { hasImplementation } from './instantiate.ts';
import { declaresProgram } from './packages.ts';

const isPlugin = (folder: string) => findFile(folder, 'manifest') !== undefined || declaresProgram(folder);

/** The plugins in a folder of plugins. One that lacks only its manifest counts, so that it is reported. */
export function pluginFolders(parent: string): string[] {
  if (!existsSync(parent)) return [];
  return readdirSync(parent)
    .filter((name) => !/^[_.]/.test(name))
    .sort()
    .map((name) => join(parent, name))
    .filter((folder) => isPlugin(folder) || hasImplementation(folder));
}

export const builtInFolders = (): string[] =>
  ['channels', 'plugins'].flatMap((name) => pluginFolders(join(codeRoot, name)));

/** The plugin in an npm package that is installed for the config file, or for Switchboard itself. */
export function packageFolder(name: string, configFile: string): string | undefined {
  const folder = [configFile, import.meta.url]
    .flatMap((from) => createRequire(from).resolve.paths(name) ?? [])
    .flatMap((modules) => [join(modules, name), join(modules, name, 'dist')])
    .find(isPlugin);
  return folder && realpathSync(folder);
}

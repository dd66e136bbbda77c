import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Log } from '../log/logger.ts';
import { codeRoot } from '../package-root.ts';
import { describeError } from '../sdk/errors.ts';
import type { Manifest } from '../sdk/manifest.ts';
import type { Tool, Toolset } from '../sdk/tool.ts';
import { excerpt } from '../text/clip.ts';
import { suggest } from '../text/suggest.ts';
import { displayPath, type Problem } from '../yaml/problems.ts';
import { findFile, importDefault } from './import-file.ts';
import { createToolset, implementationOf, type Plugin } from './instantiate.ts';
import { compileInputSchema } from './json-schema.ts';
import { assertManifest } from './manifest-schema.ts';
import { compileSettings } from './settings.ts';

export type PluginOf<Type extends Manifest['type']> = Plugin<Extract<Manifest, { type: Type }>>;

export interface RegisteredTool {
  tool: Tool<never>;
  plugin: Plugin;
}

const BUILT_IN_FOLDERS = ['channels', 'plugins'].map((name) => join(codeRoot, name));

/** The plugins that were found. Built-in ones and users' come in by the same rules. */
export class Registry {
  readonly tools = new Map<string, RegisteredTool>();
  readonly toolsets = new Map<string, Toolset>();
  readonly #plugins = new Map<string, Plugin>();
  readonly #broken = new Set<string>();

  /** A broken plugin is skipped with a warning. Two plugins or tools of one name are an error. */
  static async discover(userFolder: string | undefined, problems: Problem[], log: Log): Promise<Registry> {
    const registry = new Registry();
    for (const folder of [...BUILT_IN_FOLDERS, ...(userFolder ? [userFolder] : [])].flatMap(pluginFolders)) {
      const file = findFile(folder, 'manifest');
      if (!file) continue;
      try {
        await registry.#add(folder, await importDefault(file), log, (message) => {
          problems.push({ file, message, fix: 'Rename or remove one of them.' });
        });
      } catch (error) {
        registry.#broken.add(basename(folder));
        const message = `This plugin was skipped: ${excerpt(describeError(error), 300)}`;
        problems.push({ file, message, fix: "Mend it, or begin its folder's name with _.", warning: true });
      }
    }
    return registry;
  }

  /** By priority. */
  ofType<Type extends Manifest['type']>(type: Type): PluginOf<Type>[] {
    return [...this.#plugins.values()]
      .filter((plugin): plugin is PluginOf<Type> => plugin.manifest.type === type)
      .sort((a, b) => (a.manifest.priority ?? 100) - (b.manifest.priority ?? 100));
  }

  find<Type extends Manifest['type']>(type: Type, name: string): PluginOf<Type> | undefined {
    return this.ofType(type).find((plugin) => plugin.manifest.name === name);
  }

  /** What to do about a name that `find` did not find. */
  fixFor(type: Manifest['type'], name: string): string {
    if (this.#broken.has(name)) return 'It failed to load: see the warning about its folder.';
    const names = this.ofType(type).map((plugin) => plugin.manifest.name);
    return suggest(name, names, 'Put the plugin in the folder that plugin_dir names.');
  }

  async #add(folder: string, manifest: unknown, log: Log, clash: (message: string) => void): Promise<void> {
    assertManifest(manifest);
    if (manifest.enabled === false) return;
    const plugin = { manifest, folder };
    implementationOf(plugin);

    const namesake = this.#plugins.get(manifest.name);
    if (namesake) return clash(`The plugin in ${displayPath(namesake.folder)} is also named "${manifest.name}"`);
    if (!BUILT_IN_FOLDERS.some((builtIn) => folder.startsWith(builtIn))) compileSettings(manifest.configSchema);

    if (manifest.type === 'tool') {
      const toolset = await createToolset(plugin, { logger: log.child({ plugin: manifest.name }) });
      for (const tool of toolset.tools) {
        compileInputSchema(tool.inputSchema);
        compileSettings(tool.configSchema);
      }
      for (const tool of toolset.tools) {
        const rival = this.tools.get(tool.name)?.plugin.manifest.name;
        if (rival) clash(`The plugins "${rival}" and "${manifest.name}" both have a tool named "${tool.name}"`);
        else this.tools.set(tool.name, { tool, plugin });
      }
      this.toolsets.set(manifest.name, toolset);
    }
    this.#plugins.set(manifest.name, plugin);
    log.debug({ plugin: manifest.name, type: manifest.type }, 'Found a plugin');
  }
}

function pluginFolders(parent: string): string[] {
  if (!existsSync(parent)) return [];
  return readdirSync(parent)
    .filter((name) => !/^[_.]/.test(name))
    .sort()
    .map((name) => join(parent, name));
}

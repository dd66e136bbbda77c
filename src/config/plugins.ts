import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Log } from '../log/logger.ts';
import { discover } from '../registry/discover.ts';
import { packageFolder, pluginFolders } from '../registry/folders.ts';
import type { Plugin } from '../registry/instantiate.ts';
import { isService } from '../registry/manifest-schema.ts';
import type { Registry } from '../registry/registry.ts';
import { compileSettings } from '../registry/settings.ts';
import { describeSettings } from '../registry/settings-schema.ts';
import type { Manifest } from '../sdk/manifest.ts';
import type { Settings } from '../sdk/settings.ts';
import { closest } from '../text/suggest.ts';
import { exposing } from '../tools/sandbox/launchers.ts';
import { sandboxedTools } from '../tools/sandbox/sandboxed-tools.ts';
import { sandboxSchema } from '../tools/sandbox/schema.ts';
import { checkShape } from '../yaml/check-shape.ts';
import type { Place } from '../yaml/place.ts';
import type { Problem } from '../yaml/problems.ts';
import type { Environment } from '../yaml/references.ts';
import { flag } from '../yaml/shapes.ts';
import type { WrittenConfig } from './schema.ts';

/** The keys under `plugins.<name>` that are the gateway's and not the plugin's. */
export const PLUGIN_KEYS = ['enabled', 'sandbox'];

/** Where users' plugins are. Left out of the config and the environment: `plugins/` beside the config. */
export function pluginDirOf(
  { plugin_dir }: Pick<WrittenConfig, 'plugin_dir'>,
  env: Environment,
  configFile: string,
): string {
  if (!plugin_dir && env.PLUGIN_DIR) return resolve(env.PLUGIN_DIR);
  return resolve(dirname(configFile), plugin_dir ?? 'plugins');
}

export function discoverPlugins(
  written: WrittenConfig,
  root: Place,
  { env, problems, log }: { env: Environment; problems: Problem[]; log: Log },
): Promise<Registry> {
  const pluginDir = pluginDirOf(written, env, root.file);
  const exists = statSync(pluginDir, { throwIfNoEntry: false })?.isDirectory();
  if (!exists && (written.plugin_dir || env.PLUGIN_DIR)) {
    root.at('plugin_dir').warn(`There is no folder ${pluginDir}`, 'Create it, or correct the path.');
  }

  const packages = written.plugin_packages.flatMap((name, index) => {
    const folder = packageFolder(name, root.file);
    if (!folder) {
      root
        .at('plugin_packages', index)
        .warn(`"${name}" is not installed, or has no manifest in it, and was skipped`, `Run: npm install ${name}`);
    }
    return folder ?? [];
  });
  const entryOf = (name: string) => (Object.hasOwn(written.plugins, name) ? written.plugins[name] : undefined);

  return discover({
    folders: [...(exists ? pluginFolders(pluginDir) : []), ...packages],
    isEnabled: (name) =>
      checkShape(flag.optional(), entryOf(name)?.enabled ?? undefined, root.at('plugins', name, 'enabled')),
    // Dropping a folder in must not stop the gateway, even if the plugin in it cannot do without settings.
    objection: (manifest) =>
      isService(manifest) &&
      !manifest.onlyWhenListed &&
      !entryOf(manifest.name) &&
      !compileSettings(manifest.configSchema)({})
        ? `It needs settings under "plugins.${manifest.name}"`
        : undefined,
    standInFor: (plugin) => sandboxFor(plugin, entryOf(plugin.manifest.name) ?? {}, root, env),
    problems,
    log,
  });
}

/** Throws if a sandbox is asked for and cannot be had, so that the plugin is skipped with none of its code loaded. */
function sandboxFor(plugin: Plugin, entry: Settings, root: Place, env: Environment): Plugin['standIn'] {
  const { manifest } = plugin;
  const own = describeSettings(manifest.configSchema).map(({ key }) => key.split('.')[0]);
  // A misspelt key must not be found out only after the plugin has loaded bare.
  const key = Object.keys(entry).find((key) => key === 'sandbox' || (!own.includes(key) && closest(key, ['sandbox'])));
  if (!key) return undefined;
  if (key !== 'sandbox') root.at('plugins', manifest.name).unknownKey(key, PLUGIN_KEYS);
  const place = root.at('plugins', manifest.name, key);
  const sandbox =
    manifest.type === 'tool' && manifest.sandboxable
      ? checkShape(sandboxSchema, entry[key], place)
      : place.error(
          `"${manifest.name}" is not a sandboxable tool plugin`,
          'Remove this, or set "sandboxable: true" in its manifest.',
        );
  if (!sandbox) throw new Error('It cannot have the sandbox that the config asks for');
  const exposed = exposing(root.file, plugin.folder);
  if (exposed) throw new Error(`Its sandbox could read the config, so move that out of ${exposed}`);
  return { settings: sandbox, create: sandboxedTools(plugin, sandbox, env) };
}

/** Naming a plugin that is broken or turned off costs only what uses it. Naming one that is not there is an error. */
export function reportAbsent(registry: Registry, type: Manifest['type'], name: string, place: Place): void {
  const kind = type === 'llm' ? 'provider' : type;
  if (registry.isOut(name)) {
    place.warn(`The ${kind} plugin "${name}" is not running, so this is left out`, registry.fixFor(type, name));
  } else {
    place.error(`There is no ${kind} plugin "${name}"`, registry.fixFor(type, name));
  }
}

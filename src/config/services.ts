import type { SecretMask } from '../log/secret-mask.ts';
import { isService } from '../registry/manifest-schema.ts';
import type { Registry } from '../registry/registry.ts';
import { checkSettings } from '../registry/settings.ts';
import type { Manifest } from '../sdk/manifest.ts';
import { suggest } from '../text/suggest.ts';
import type { Place } from '../yaml/place.ts';
import type { ServiceConfig } from './config.ts';
import { checkNamedSettings } from './named-settings.ts';
import { PLUGIN_KEYS } from './plugins.ts';
import type { WrittenConfig } from './schema.ts';

interface Surroundings {
  written: WrittenConfig;
  root: Place;
  registry: Registry;
  mask: SecretMask;
}

/** Where the settings go, for the types of plugin that have none under `plugins`. */
const SETTINGS_HOME: Partial<Record<Manifest['type'], string>> = {
  channel: "an assistant's channels",
  llm: 'providers',
  embedding: 'providers',
};

/** The plugins that run once in each process, with their settings. */
export function resolveServices(surroundings: Surroundings): ServiceConfig[] {
  const { written, root, registry, mask } = surroundings;
  checkEntries(surroundings);

  const needed = new Set(Object.keys(written.plugins));
  // Dependents come later in the order, and what they depend on runs even if the config does not list it.
  const running = registry.plugins.toReversed().filter(({ manifest }) => {
    const runs = !isService(manifest) || !manifest.onlyWhenListed || needed.has(manifest.name);
    for (const name of runs ? (manifest.dependencies ?? []) : []) needed.add(name);
    return runs && isService(manifest);
  });
  return running.toReversed().map((plugin) => {
    const { name } = plugin.manifest;
    const place = root.at('plugins', name);
    const settings = checkSettings(plugin.manifest, written.plugins[name] ?? {}, { place, mask, ownKeys: PLUGIN_KEYS });
    checkNamedSettings(plugin.manifest.configSchema, settings, place, written.assistants);
    return { plugin, settings };
  });
}

function checkEntries({ written, root, registry: { findings } }: Surroundings): void {
  const names = findings.map(({ name }) => name);
  for (const [name, settings] of Object.entries(written.plugins)) {
    const place = root.at('plugins', name);
    const finding = findings.find((candidate) => candidate.name === name);
    const home = finding?.manifest && SETTINGS_HOME[finding.manifest.type];
    if (!finding) {
      place.error(`There is no plugin "${name}"`, suggest(name, names));
    } else if (home && Object.keys(settings).some((key) => key !== 'enabled')) {
      place.error('Only "enabled" can be set here', `Its settings go under ${home}.`);
    }
  }
}

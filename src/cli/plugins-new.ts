import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadPluginDir } from '../config/load.ts';
import { packageRoot } from '../package-root.ts';
import { builtInFolders } from '../registry/folders.ts';
import { importDefault } from '../registry/import-file.ts';
import { assertManifest, PLUGIN_NAME } from '../registry/manifest-schema.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { suggest } from '../text/suggest.ts';
import { displayPath } from '../yaml/problems.ts';
import type { Invocation } from './invocation.ts';

import { setupDocsOf } from './plugins.ts';

const TEMPLATES = join(packageRoot, 'templates', 'plugins');
const TEMPLATE_NAME = 'my_plugin';

/** Writes a plugin that works as it stands. The rest of the config may be unfinished, or name the plugin already. */
export async function create({ configFile, env }: Invocation, type: string, name: string): Promise<void> {
  const types = readdirSync(TEMPLATES);
  if (!types.includes(type)) {
    throw new SwitchboardError('invalid_request', `There is no type "${type}"`, { hint: suggest(type, types) });
  }
  if (!PLUGIN_NAME.test(name)) {
    throw new SwitchboardError('invalid_request', 'That is not a valid name', {
      hint: 'Use lower-case letters, digits, "_" and "-".',
    });
  }
  const folder = join(await loadPluginDir(configFile, env), name);
  if (existsSync(folder) || builtInFolders().some((builtIn) => builtIn.endsWith(`/${name}`))) {
    throw new SwitchboardError('conflict', `There is a plugin "${name}" already`, { hint: 'Choose another name.' });
  }

  mkdirSync(folder, { recursive: true });
  const files = readdirSync(join(TEMPLATES, type));
  for (const file of files) {
    const template = readFileSync(join(TEMPLATES, type, file), 'utf8');
    writeFileSync(join(folder, file), template.replaceAll(TEMPLATE_NAME, name));
  }
  const manifest = await importDefault(join(folder, 'manifest.ts'));
  assertManifest(manifest);
  const written = files.map((file) => displayPath(join(folder, file))).join(' and ');
  console.log(`Wrote ${written}.\n\n${setupDocsOf(manifest, { publicUrl: '<public_url>' })}`);
}

import type { Channel, ChannelContext } from '../sdk/channel.ts';
import type { Embedder } from '../sdk/embedding.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Manifest } from '../sdk/manifest.ts';
import type { OutputTypes } from '../sdk/output.ts';
import type { Lifecycle, PluginContext } from '../sdk/plugin.ts';
import type { Provider, ProviderContext } from '../sdk/provider.ts';
import type { Toolset } from '../sdk/tool.ts';
import { findFile, importDefault } from './import-file.ts';
import { assertHasMethods, assertOutputTypes, assertToolset } from './manifest-schema.ts';
import type { PluginProgram } from './packages.ts';

export interface Plugin<M extends Manifest = Manifest> {
  manifest: M;
  /** Set if it is a program. `folder` is then that of the plugin that speaks to it. */
  program?: PluginProgram;
  folder: string;
  /** Takes the place of its implementation, which is then never loaded in this process. */
  standIn?: { settings: unknown; create(context: PluginContext): Promise<unknown> };
}

const IMPLEMENTATION: Partial<Record<Manifest['type'], string>> = {
  channel: 'channel',
  llm: 'provider',
  embedding: 'provider',
  tool: 'tools',
  output: 'outputs',
};

/** The name of the file, beside the manifest, that implements a plugin of this type. */
const implementationName = (type: Manifest['type']): string => IMPLEMENTATION[type] ?? 'plugin';

export const hasImplementation = (folder: string): boolean =>
  [...Object.values(IMPLEMENTATION), 'plugin'].some((name) => findFile(folder, name));

export function implementationOf({ manifest, folder }: Plugin): string {
  const name = implementationName(manifest.type);
  const file = findFile(folder, name);
  if (!file) {
    throw new SwitchboardError('invalid_plugin', `A plugin of type ${manifest.type} needs ${name}.ts or ${name}.js`);
  }
  return file;
}

/** Only here does an implementation load, and its vendor's SDK with it. */
export async function importImplementation(plugin: Plugin): Promise<(context: object) => unknown> {
  const file = implementationOf(plugin);
  const create = await importDefault(file);
  if (typeof create !== 'function') {
    throw new SwitchboardError('invalid_plugin', `The default export of ${file} must be a function`);
  }
  return (context) => create(context);
}

async function instantiate(plugin: Plugin, context: object): Promise<unknown> {
  return (await importImplementation(plugin))(context);
}

export async function createChannel(plugin: Plugin, context: ChannelContext): Promise<Channel> {
  const channel = await instantiate(plugin, context);
  assertHasMethods<Channel>(channel, 'channel', ['health', 'format', 'send']);
  return channel;
}

export async function createProvider(plugin: Plugin, context: ProviderContext): Promise<Provider> {
  const provider = await instantiate(plugin, context);
  assertHasMethods<Provider>(provider, 'provider', ['createMessage']);
  return provider;
}

export async function createToolset(plugin: Plugin, context: PluginContext): Promise<Toolset> {
  const toolset = await (plugin.standIn ? plugin.standIn.create(context) : instantiate(plugin, context));
  assertToolset(toolset);
  return toolset;
}

export async function createEmbedder(plugin: Plugin, context: PluginContext): Promise<Embedder & Lifecycle> {
  const embedder = await instantiate(plugin, context);
  assertHasMethods<Embedder & Lifecycle>(embedder, 'provider', ['embed']);
  return embedder;
}

export async function createOutputTypes(plugin: Plugin, context: PluginContext): Promise<OutputTypes> {
  const types = await instantiate(plugin, context);
  assertOutputTypes(types);
  return types;
}

export async function createService(plugin: Plugin, context: PluginContext): Promise<Lifecycle> {
  const service = (await instantiate(plugin, context)) ?? {};
  assertHasMethods<Lifecycle>(service, 'plugin', []);
  return service;
}

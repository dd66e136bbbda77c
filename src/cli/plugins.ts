import type { Config } from '../config/config.ts';
import { configuredUrl } from '../config/server.ts';
import type { Finding } from '../registry/registry.ts';
import { describeSettings } from '../registry/settings-schema.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Manifest, SetupContext } from '../sdk/manifest.ts';
import type { Settings } from '../sdk/settings.ts';
import { printable } from '../text/clip.ts';
import { suggest } from '../text/suggest.ts';
import { displayPath } from '../yaml/problems.ts';
import { type Invocation, readConfig } from './invocation.ts';
import { type ListingOptions, printListing } from './listing.ts';

export async function list(invocation: Invocation, options: ListingOptions): Promise<void> {
  const config = await readConfig(invocation);
  const rows = config.registry.findings.map((finding) => summaryOf(finding, config));
  const columns = { name: 64, type: 20, version: 20, state: 10, source: 60, note: 200 };
  printListing(rows, { ...options, columns, whenEmpty: 'There are no plugins.' });
}

export async function show(invocation: Invocation, name: string, { json }: ListingOptions): Promise<void> {
  const config = await readConfig(invocation);
  const { findings, tools } = config.registry;
  const finding = findings.find((candidate) => candidate.name === name);
  if (!finding) {
    const names = findings.map((other) => other.name);
    const hint = `${suggest(name, names)} Your own go in ${displayPath(config.pluginDir)}.`;
    throw new SwitchboardError('not_found', `There is no plugin "${name}"`, { hint });
  }

  const { manifest } = finding;
  const uses = usesOf(name, config);
  const publicUrl = configuredUrl(config.server);
  const assistant = uses.find((use) => use.assistant)?.assistant ?? [...config.assistants.values()][0];
  const facts = {
    ...summaryOf(finding, config),
    author: manifest?.author ?? null,
    dependencies: manifest?.dependencies ?? [],
    tools: [...tools].flatMap(([tool, { plugin }]) => (plugin.manifest.name === name ? [tool] : [])),
    settings: describeSettings(manifest?.configSchema, uses[0]?.settings),
    used_by: uses.map(({ where }) => where),
    setup_docs: manifest
      ? setupDocsOf(manifest, { publicUrl, assistant: assistant && { id: assistant.id, name: assistant.name } })
      : '',
  };
  const { settings, setup_docs, ...brief } = facts;
  const lines = [
    ...Object.entries(brief).flatMap(([key, value]) =>
      String(value ?? '') ? [`${`${key}:`.padEnd(14)}${[value].flat().join(', ')}`] : [],
    ),
    ...(settings.length > 0 ? ['settings:'] : []),
    ...settings.map(
      ({ key, type, required, value, help }) =>
        `  ${key} (${type}${required ? ', required' : ''})${value === null ? '' : ` = ${value}`}${help && `  ${help}`}`,
    ),
    ...(setup_docs ? ['', setup_docs] : []),
  ];
  console.log(invocation.mask.apply(json ? JSON.stringify(facts, null, 2) : printable(lines.join('\n'))));
}

export const setupDocsOf = ({ setupDocs = '' }: Manifest, context: SetupContext) =>
  typeof setupDocs === 'string' ? setupDocs : setupDocs(context);

function summaryOf({ name, manifest, state, reason, folder, builtIn }: Finding, config: Config) {
  const isUsed = usesOf(name, config).length > 0 || manifest?.type === 'output';
  return {
    name,
    type: manifest?.type ?? null,
    version: manifest?.version ?? null,
    state: state === 'ready' ? (isUsed ? 'in use' : 'idle') : state,
    source: builtIn ? 'built-in' : displayPath(folder),
    note: reason ?? manifest?.description ?? null,
  };
}

function usesOf(
  name: string,
  { assistants, providers, services }: Config,
): { where: string; settings: Settings; assistant?: { id: string; name: string } }[] {
  const isIt = ({ plugin }: { plugin: { manifest: Manifest } }) => plugin.manifest.name === name;
  return [
    ...services.filter(isIt).map(({ settings }) => ({ where: 'the deployment', settings })),
    ...[...providers.values()].filter(isIt).map(({ id, settings }) => ({ where: `provider ${id}`, settings })),
    ...[...assistants.values()].flatMap((assistant) => {
      const settings =
        assistant.channels.get(name)?.settings ??
        [...assistant.tools.values()].find(({ plugin }) => plugin === name)?.pluginSettings;
      return settings ? [{ where: `assistant ${assistant.id}`, settings, assistant }] : [];
    }),
  ];
}

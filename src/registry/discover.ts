import { basename, join } from 'node:path';
import type { Log } from '../log/logger.ts';
import { describeError } from '../sdk/errors.ts';
import type { Manifest } from '../sdk/manifest.ts';
import { excerpt } from '../text/clip.ts';
import { displayPath, type Problem } from '../yaml/problems.ts';
import { builtInFolders } from './folders.ts';
import { findFile, importDefault } from './import-file.ts';
import { implementationOf, type Plugin } from './instantiate.ts';
import { inTime } from './lifecycle.ts';
import { assertManifest } from './manifest-schema.ts';
import { assertSchemasCompile, offeringsOf } from './offerings.ts';
import { startOrder } from './order.ts';
import { declaresProgram, type PluginProgram, readPackage } from './packages.ts';
import { type Finding, Registry } from './registry.ts';
import { compileSettings } from './settings.ts';

export interface Discovery {
  /** Those beside the built-in ones. */
  folders: string[];
  /** What the config says of a plugin, over its manifest's own `enabled`. */
  isEnabled(name: string): boolean | undefined;
  /** Why a plugin cannot run with this config, if it cannot. */
  objection(manifest: Manifest): string | undefined;
  /** What is to run in place of a plugin's own code, if anything. */
  standInFor(plugin: Plugin): Plugin['standIn'];
  problems: Problem[];
  log: Log;
}

/** A broken plugin is skipped with a warning, and its dependents too. A name used twice, or a cycle, is an error. */
export async function discover(discovery: Discovery): Promise<Registry> {
  const registry = new Registry();
  const builtIn = builtInFolders();
  for (const folder of new Set([...builtIn, ...discovery.folders])) {
    await read(registry, folder, builtIn.includes(folder), discovery);
  }

  const ready = registry.findings.flatMap((finding) =>
    finding.manifest && finding.state === 'ready' ? [{ ...finding.manifest, finding }] : [],
  );
  const { order, cycles } = startOrder(ready);
  for (const cycle of cycles) {
    const members = registry.findings.filter(({ name }) => cycle.includes(name));
    const message = `These plugins depend on each other in a circle: ${[...cycle, cycle[0]].join(' → ')}`;
    for (const finding of members) Object.assign(finding, { state: 'skipped', reason: message });
    if (members[0]) {
      discovery.problems.push({
        file: manifestFile(members[0].folder),
        message,
        fix: 'Remove one of the dependencies.',
      });
    }
  }
  for (const { finding } of order) {
    await admit(registry, finding, discovery).catch((error) => skip(finding, describeError(error), discovery));
  }
  return registry;
}

async function read(registry: Registry, folder: string, builtIn: boolean, discovery: Discovery): Promise<void> {
  const finding: Finding = { name: basename(folder), folder, builtIn, state: 'ready' };
  try {
    const { manifest, program } = await manifestIn(registry, folder);
    assertManifest(manifest);
    Object.assign(finding, { manifest, program, name: manifest.name });
    if (!(discovery.isEnabled(manifest.name) ?? manifest.enabled ?? true)) finding.state = 'disabled';
  } catch (error) {
    skip(finding, describeError(error), discovery);
  }
  const namesake = registry.findings.find(({ name, state }) => name === finding.name && state === 'ready');
  if (namesake && finding.state === 'ready') {
    Object.assign(finding, { state: 'skipped', reason: 'Another plugin has its name' });
    clash(folder, `The plugin in ${displayPath(namesake.folder)} is also named "${finding.name}"`, discovery);
  }
  registry.findings.push(finding);
}

async function manifestIn(registry: Registry, folder: string): Promise<{ manifest: unknown; program?: PluginProgram }> {
  const file = findFile(folder, 'manifest');
  if (file) return { manifest: await inTime('loading', () => importDefault(file)) };
  if (!declaresProgram(folder)) throw new Error('It has no manifest.ts or manifest.js');
  const runner = packageRunner(registry)?.manifest;
  return readPackage(folder, runner?.type === 'llm' ? runner : undefined);
}

function packageRunner(registry: Registry): Finding | undefined {
  return registry.findings.find(({ manifest }) => manifest?.type === 'llm' && manifest.runsPackages);
}

async function admit(
  registry: Registry,
  { manifest, folder, builtIn, program }: Finding,
  discovery: Discovery,
): Promise<void> {
  if (!manifest) return;
  const implementedIn = (program && packageRunner(registry)?.folder) ?? folder;
  const plugin = { manifest, program, folder: implementedIn, standIn: discovery.standInFor({ manifest, folder }) };
  const absent = manifest.dependencies?.find((name) => !registry.plugins.some((other) => other.manifest.name === name));
  if (absent) {
    throw new Error(
      `It depends on "${absent}", which is ${registry.isOut(absent) ? 'skipped or turned off' : 'not installed'}`,
    );
  }
  implementationOf(plugin);
  if (!builtIn) compileSettings(manifest.configSchema);
  const objection = discovery.objection(manifest);
  if (objection) throw new Error(objection);

  const { tools, outputs } = await offeringsOf(plugin, discovery.log);
  if (!builtIn) assertSchemasCompile({ tools, outputs });

  const isFree = (kind: string, name: string, offered: ReadonlyMap<string, { plugin: Plugin }>) => {
    const rival = offered.get(name)?.plugin.manifest.name;
    const message = `The plugins "${rival}" and "${manifest.name}" both have ${kind} named "${name}"`;
    if (rival) clash(folder, message, discovery);
    return !rival;
  };
  for (const tool of tools) {
    if (isFree('a tool', tool.name, registry.tools)) registry.tools.set(tool.name, { tool, plugin });
  }
  for (const output of outputs) {
    if (isFree('an output type', output.name, registry.outputs)) registry.outputs.set(output.name, { output, plugin });
  }
  registry.plugins.push(plugin);
}

const manifestFile = (folder: string) =>
  findFile(folder, 'manifest') ?? (declaresProgram(folder) ? join(folder, 'package.json') : folder);

function skip(finding: Finding, reason: string, { problems }: Discovery): void {
  Object.assign(finding, { state: 'skipped', reason: excerpt(reason, 300) });
  const message = `This plugin was skipped: ${finding.reason}`;
  problems.push({
    file: manifestFile(finding.folder),
    message,
    fix: "Mend it, or begin its folder's name with _.",
    warning: true,
  });
}

function clash(folder: string, message: string, { problems }: Discovery): void {
  problems.push({ file: manifestFile(folder), message, fix: 'Rename or remove one of them.' });
}

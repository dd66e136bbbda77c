import { basename, join } from 'node:path';
import type { Log } from '../log/logger.ts';
import { describeError } from '../sdk/errors.ts';
import { inertContext } from '../sdk/inert-context.ts';
import type { Manifest } from '../sdk/manifest.ts';
import type { OutputType } from '../sdk/output.ts';
import type { Tool } from '../sdk/tool.ts';
import { excerpt } from '../text/clip.ts';
import { suggest } from '../text/suggest.ts';
import { displayPath, type Problem } from '../yaml/problems.ts';
import { builtInFolders } from './folders.ts';
import { findFile, importDefault } from './import-file.ts';
import { createOutputTypes, createToolset, implementationOf, type Plugin } from './instantiate.ts';
import { compileInputSchema } from './json-schema.ts';
import { inTime } from './lifecycle.ts';
import { assertManifest } from './manifest-schema.ts';
import { startOrder } from './order.ts';
import { declaresProgram, type PluginProgram, readPackage } from './packages.ts';
import { compileSettings } from './settings.ts';

export type PluginOf<Type extends Manifest['type']> = Plugin<Manifest & { type: Type }>;

/** A folder with a manifest in it, and what became of it. */
export interface Finding {
  name: string;
  folder: string;
  builtIn: boolean;
  /** Undefined if it could not be read. */
  manifest?: Manifest;
  program?: PluginProgram;
  state: 'ready' | 'disabled' | 'skipped';
  reason?: string;
}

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

/** The plugins that were found. Built-in ones and users' come in by the same rules. */
export class Registry {
  readonly findings: Finding[] = [];
  /** Those that can run, in the order in which they start. */
  readonly plugins: Plugin[] = [];
  /** As their plugins describe them when asked. The ones that run are made again, with a live context. */
  readonly tools = new Map<string, { tool: Tool<never>; plugin: Plugin }>();
  readonly outputs = new Map<string, { output: OutputType<never>; plugin: Plugin }>();

  /** A broken plugin is skipped with a warning, and its dependents too. A name used twice, or a cycle, is an error. */
  static async discover(discovery: Discovery): Promise<Registry> {
    const registry = new Registry();
    const builtIn = builtInFolders();
    for (const folder of new Set([...builtIn, ...discovery.folders])) {
      await registry.#read(folder, builtIn.includes(folder), discovery);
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
      await registry.#admit(finding, discovery).catch((error) => skip(finding, describeError(error), discovery));
    }
    return registry;
  }

  ofType<Type extends Manifest['type']>(...types: Type[]): PluginOf<Type>[] {
    return this.plugins.filter((plugin): plugin is PluginOf<Type> =>
      types.some((type) => type === plugin.manifest.type),
    );
  }

  find<Type extends Manifest['type']>(type: Type, name: string): PluginOf<Type> | undefined {
    return this.ofType(type).find((plugin) => plugin.manifest.name === name);
  }

  /** Whether a plugin of this name is there, but cannot run. */
  isOut(name: string): boolean {
    const namesakes = this.findings.filter((finding) => finding.name === name);
    return namesakes.length > 0 && namesakes.every(({ state }) => state !== 'ready');
  }

  /** What to do about a name that `find` did not find. */
  fixFor(type: Manifest['type'], name: string): string {
    const finding = this.findings.find((candidate) => candidate.name === name);
    if (finding?.state === 'disabled') return `It is turned off. Set "plugins: { ${name}: { enabled: true } }".`;
    if (finding?.state === 'skipped') return 'It was skipped: see the warning about its folder.';
    if (finding) return `It is of type ${finding.manifest?.type}.`;
    const names = this.ofType(type).map((plugin) => plugin.manifest.name);
    return suggest(name, names, 'Put the plugin in the folder that plugin_dir names.');
  }

  async #read(folder: string, builtIn: boolean, discovery: Discovery): Promise<void> {
    const finding: Finding = { name: basename(folder), folder, builtIn, state: 'ready' };
    try {
      const { manifest, program } = await this.#manifestIn(folder);
      assertManifest(manifest);
      Object.assign(finding, { manifest, program, name: manifest.name });
      if (!(discovery.isEnabled(manifest.name) ?? manifest.enabled ?? true)) finding.state = 'disabled';
    } catch (error) {
      skip(finding, describeError(error), discovery);
    }
    const namesake = this.findings.find(({ name, state }) => name === finding.name && state === 'ready');
    if (namesake && finding.state === 'ready') {
      Object.assign(finding, { state: 'skipped', reason: 'Another plugin has its name' });
      clash(folder, `The plugin in ${displayPath(namesake.folder)} is also named "${finding.name}"`, discovery);
    }
    this.findings.push(finding);
  }

  async #manifestIn(folder: string): Promise<{ manifest: unknown; program?: PluginProgram }> {
    const file = findFile(folder, 'manifest');
    if (file) return { manifest: await inTime('loading', () => importDefault(file)) };
    if (!declaresProgram(folder)) throw new Error('It has no manifest.ts or manifest.js');
    const runner = this.#packageRunner()?.manifest;
    return readPackage(folder, runner?.type === 'llm' ? runner : undefined);
  }

  #packageRunner(): Finding | undefined {
    return this.findings.find(({ manifest }) => manifest?.type === 'llm' && manifest.runsPackages);
  }

  async #admit({ manifest, folder, builtIn, program }: Finding, discovery: Discovery): Promise<void> {
    if (!manifest) return;
    const implementedIn = (program && this.#packageRunner()?.folder) ?? folder;
    const plugin = { manifest, program, folder: implementedIn, standIn: discovery.standInFor({ manifest, folder }) };
    const absent = manifest.dependencies?.find((name) => !this.plugins.some((other) => other.manifest.name === name));
    if (absent) {
      throw new Error(
        `It depends on "${absent}", which is ${this.isOut(absent) ? 'skipped or turned off' : 'not installed'}`,
      );
    }
    implementationOf(plugin);
    if (!builtIn) compileSettings(manifest.configSchema);
    const objection = discovery.objection(manifest);
    if (objection) throw new Error(objection);

    const context = inertContext(discovery.log.child({ plugin: manifest.name }));
    const { tools } =
      manifest.type === 'tool' ? await inTime('loading', () => createToolset(plugin, context)) : { tools: [] };
    const { outputs } =
      manifest.type === 'output' ? await inTime('loading', () => createOutputTypes(plugin, context)) : { outputs: [] };
    for (const tool of builtIn ? [] : tools) {
      compileInputSchema(tool.inputSchema);
      compileSettings(tool.configSchema);
    }
    for (const { schema } of builtIn ? [] : outputs) compileInputSchema(schema);

    const offer = <Item extends { plugin: Plugin }>(
      kind: string,
      offered: Map<string, Item>,
      name: string,
      item: Item,
    ) => {
      const rival = offered.get(name)?.plugin.manifest.name;
      if (rival) {
        clash(folder, `The plugins "${rival}" and "${manifest.name}" both have ${kind} named "${name}"`, discovery);
      } else {
        offered.set(name, item);
      }
    };
    for (const tool of tools) offer('a tool', this.tools, tool.name, { tool, plugin });
    for (const output of outputs) offer('an output type', this.outputs, output.name, { output, plugin });
    this.plugins.push(plugin);
  }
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

import type { Manifest } from '../sdk/manifest.ts';
import type { OutputType } from '../sdk/output.ts';
import type { Tool } from '../sdk/tool.ts';
import { closest, suggest } from '../text/suggest.ts';
import type { Plugin } from './instantiate.ts';
import type { PluginProgram } from './packages.ts';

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

/** The plugins that were found. Built-in ones and users' come in by the same rules. */
export class Registry {
  readonly findings: Finding[] = [];
  /** Those that can run, in the order in which they start. */
  readonly plugins: Plugin[] = [];
  /** As their plugins describe them when asked. The ones that run are made again, with a live context. */
  readonly tools = new Map<string, { tool: Tool<never>; plugin: Plugin }>();
  readonly outputs = new Map<string, { output: OutputType<never>; plugin: Plugin }>();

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
    const ownGo = 'Your own plugins go in plugin_dir, which is plugins/ beside the config unless you set it.';
    return closest(name, names) ? suggest(name, names) : `${suggest(name, names, '')} ${ownGo}`.trim();
  }
}

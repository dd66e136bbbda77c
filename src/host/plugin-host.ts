import type { SecretMask } from '../log/secret-mask.ts';
import type { Extensions } from '../registry/events.ts';
import type { Plugin } from '../registry/instantiate.ts';
import { inTime, runStep } from '../registry/lifecycle.ts';
import type { Registry } from '../registry/registry.ts';
import type { Lifecycle, Logger, PluginContext, PluginInfo } from '../sdk/plugin.ts';
import type { Settings } from '../sdk/settings.ts';
import type { Routes } from './routes.ts';

/** One thing to make from a plugin: its only instance, or the one for an assistant or a provider config. */
export interface Unit {
  plugin: Plugin;
  /** Which assistant or provider it is for. Left out: the plugin's only one. */
  of?: { assistant: string } | { provider: string };
  settings: Settings;
  create(context: PluginContext): Promise<Lifecycle>;
  /** `by itself`: someone else starts and stops it. `never`: it is made, and no step of its life is run. */
  runs?: 'by itself' | 'never';
  /** It could not be made, initialised or started, or a plugin that it depends on could not. */
  onFailure?(reason: string): void;
}

interface Running {
  unit: Unit;
  instance?: Lifecycle;
  stage: 'new' | 'initialized' | 'started' | 'failed';
}

interface Parts extends Extensions {
  registry: Registry;
  routes: Routes;
  mask: SecretMask;
  log: Logger;
}

/** Takes every plugin through its one life. One that fails is taken out, with its dependents, and the rest run. */
export class PluginHost {
  readonly #parts: Parts;
  readonly #units: Running[] = [];
  readonly #failures = new Map<string, string>();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** Makes and initialises each unit, after those that it depends on and otherwise by priority. */
  async initialize(units: Unit[], contextFor: (unit: Unit) => Omit<PluginContext, 'registry'>): Promise<void> {
    const { registry, log } = this.#parts;
    for (const { name, manifest, state, builtIn } of registry.findings) {
      log[builtIn ? 'debug' : 'info'](
        { plugin: name, type: manifest?.type, version: manifest?.version, state },
        'Found a plugin',
      );
    }
    const builtIn = registry.findings.flatMap((finding) => (finding.builtIn ? [finding.name] : []));
    log.info({ plugins: builtIn.join(' ') }, 'Found the built-in plugins');

    for (const plugin of registry.plugins) {
      for (const unit of units.filter((candidate) => candidate.plugin === plugin)) {
        this.#units.push({ unit, stage: 'new' });
      }
    }
    for (const running of this.#units) {
      await this.#attempt(running, 'initialize', async () => {
        const context = { ...contextFor(running.unit), registry: this.view };
        running.instance = await inTime('loading', () => running.unit.create(context));
        if (running.unit.runs !== 'never') await runStep(running.instance, 'initialize');
        running.stage = 'initialized';
      });
    }
  }

  async start(): Promise<void> {
    for (const running of this.#units) {
      await this.#attempt(running, 'start', async () => {
        if (running.instance && !running.unit.runs) await runStep(running.instance, 'start');
        running.stage = 'started';
      });
    }
  }

  async shutDown(): Promise<void> {
    const units = this.#units.toReversed();
    for (const running of units) {
      if (running.stage === 'started' && !running.unit.runs) await this.#windDown(running, 'stop');
    }
    for (const running of units) if (running.stage !== 'failed') await this.#windDown(running, 'cleanup');
  }

  /** Why a plugin was taken out, if it was. */
  failureOf(name: string): string | undefined {
    return this.#failures.get(name);
  }

  get view(): PluginContext['registry'] {
    const all = () =>
      this.#parts.registry.plugins.map((plugin): PluginInfo => {
        const isRunning = this.#units.some(({ unit, stage }) => unit.plugin === plugin && stage === 'started');
        return {
          manifest: plugin.manifest,
          state: isRunning ? 'running' : this.#failures.has(plugin.manifest.name) ? 'failed' : 'idle',
        };
      });
    return {
      all,
      byType: (type) => all().filter(({ manifest }) => manifest.type === type),
      byName: (name) => all().find(({ manifest }) => manifest.name === name),
    };
  }

  async #attempt(running: Running, step: 'initialize' | 'start', work: () => Promise<void>): Promise<void> {
    if (running.stage === 'failed') return;
    const { hooks, events, routes, mask } = this.#parts;
    const { unit } = running;
    try {
      const failed = this.#failedDependency(unit.plugin);
      if (failed) throw new Error(`It depends on "${failed}", which failed`);
      await work();
    } catch (error) {
      const { name } = unit.plugin.manifest;
      const reason = mask.describe(error);
      running.stage = 'failed';
      for (const registrations of [hooks, events, routes]) registrations.removeAllOf(unit);
      // One assistant's broken channel is no fault of the plugin, while another's works.
      if (this.#units.every((other) => other.unit.plugin !== unit.plugin || other.stage === 'failed')) {
        this.#failures.set(name, reason);
      }
      unit.onFailure?.(reason);
      await hooks.pluginFailed(name, step, error);
      events.emit('plugin.failed', { plugin: name, during: step, error: reason });
      await this.#windDown(running, 'cleanup');
    }
  }

  /** Looks through plugins that are idle, too. */
  #failedDependency({ manifest }: Plugin): string | undefined {
    return manifest.dependencies?.find((name) => {
      const dependency = this.#parts.registry.plugins.find((plugin) => plugin.manifest.name === name);
      return this.#failures.has(name) || (dependency && this.#failedDependency(dependency));
    });
  }

  async #windDown({ unit, instance }: Running, step: 'stop' | 'cleanup'): Promise<void> {
    if (!instance || unit.runs === 'never') return;
    await runStep(instance, step).catch((error) =>
      this.#parts.hooks.pluginFailed(unit.plugin.manifest.name, step, error),
    );
  }
}

import type { SecretMask } from '../log/secret-mask.ts';
import type { Extensions } from '../registry/events.ts';
import type { Plugin } from '../registry/instantiate.ts';
import { inTime, runStep } from '../registry/lifecycle.ts';
import type { Registry } from '../registry/registry.ts';
import type { Lifecycle, Logger, PluginContext, PluginInfo } from '../sdk/plugin.ts';
import type { Routes } from './routes.ts';
import { isSameUnit, isUnchanged, nameOf, type Unit } from './unit.ts';

interface Running {
  unit: Unit;
  instance?: Lifecycle;
  stage: 'new' | 'initialized' | 'started' | 'failed';
}

/** One that failed may have done so only because of a dependency, which this reload may mend. */
const staysAs = ({ unit, stage }: Running, wanted: Unit) =>
  isUnchanged(unit, wanted) && !(stage === 'failed' && unit.plugin.manifest.dependencies?.length);

interface Parts extends Extensions {
  routes: Routes;
  mask: SecretMask;
  log: Logger;
}

/** Takes every plugin through its one life. One that fails is taken out, with its dependents, and the rest run. */
export class PluginHost {
  readonly #parts: Parts;
  #units: Running[] = [];
  #plugins: readonly Plugin[] = [];
  readonly #failures = new Map<string, string>();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /**
   * Brings these units to life, each after those that it depends on and otherwise by priority. Those that are running
   * already, just as they are described, are left alone. Any other that is running is ended.
   */
  async run(
    registry: Registry,
    units: Unit[],
    contextFor: (unit: Unit) => Omit<PluginContext, 'registry'>,
  ): Promise<void> {
    if (this.#plugins.length === 0) this.#logFindings(registry);
    const next = registry.plugins
      .flatMap((plugin) => units.filter((unit) => unit.plugin === plugin))
      .map((unit): Running => this.#units.find((running) => staysAs(running, unit)) ?? { unit, stage: 'new' });
    const ended = this.#units.filter((running) => !next.includes(running));
    const fresh = next.filter(({ stage }) => stage === 'new');

    await Promise.all(ended.map(({ unit }) => unit.beforeEnd?.()));
    await this.#end(ended);
    [this.#units, this.#plugins] = [next, registry.plugins];
    for (const { unit } of [...ended, ...fresh]) this.#failures.delete(nameOf(unit));

    for (const running of fresh) {
      await this.#attempt(running, 'initialize', async () => {
        const context = { ...contextFor(running.unit), registry: this.view };
        running.instance = await inTime('loading', () => running.unit.create(context));
        if (running.unit.runs !== 'never') await runStep(running.instance, 'initialize');
        running.stage = 'initialized';
      });
    }
    // Only now, so that nothing slips past a hook while its plugin restarts.
    for (const { unit } of ended) {
      this.#unregister(unit);
      if (!fresh.some((heir) => heir.stage !== 'failed' && isSameUnit(heir.unit, unit))) unit.onGone?.();
    }
    for (const running of fresh) {
      await this.#attempt(running, 'start', async () => {
        if (running.instance && !running.unit.runs) await runStep(running.instance, 'start');
        running.stage = 'started';
      });
    }
  }

  shutDown(): Promise<void> {
    return this.#end(this.#units);
  }

  /** Why a plugin was taken out, if it was. */
  failureOf(name: string): string | undefined {
    return this.#failures.get(name);
  }

  get view(): PluginContext['registry'] {
    const all = () =>
      this.#plugins.map((plugin): PluginInfo => {
        const isRunning = this.#units.some(
          ({ unit, stage }) => nameOf(unit) === plugin.manifest.name && stage === 'started',
        );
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

  #logFindings({ findings }: Registry): void {
    const { log } = this.#parts;
    for (const { name, manifest, state, builtIn } of findings) {
      const facts = { plugin: name, type: manifest?.type, version: manifest?.version, state };
      log[builtIn ? 'debug' : 'info'](facts, 'Found a plugin');
    }
    const builtIn = findings.flatMap((finding) => (finding.builtIn ? [finding.name] : []));
    log.info({ plugins: builtIn.join(' ') }, 'Found the built-in plugins');
  }

  #unregister(unit: Unit): void {
    const { hooks, events, routes } = this.#parts;
    for (const registrations of [hooks, events, routes]) registrations.removeAllOf(unit);
  }

  async #end(units: Running[]): Promise<void> {
    const lastFirst = units.toReversed();
    for (const running of lastFirst) {
      if (running.stage === 'started' && !running.unit.runs) await this.#windDown(running, 'stop');
    }
    for (const running of lastFirst) if (running.stage !== 'failed') await this.#windDown(running, 'cleanup');
  }

  async #attempt(running: Running, step: 'initialize' | 'start', work: () => Promise<void>): Promise<void> {
    if (running.stage === 'failed') return;
    const { hooks, events, mask } = this.#parts;
    const { unit } = running;
    try {
      const failed = this.#failedDependency(unit.plugin);
      if (failed) throw new Error(`It depends on "${failed}", which failed`);
      await work();
    } catch (error) {
      const name = nameOf(unit);
      const reason = mask.describe(error);
      running.stage = 'failed';
      this.#unregister(unit);
      // One assistant's broken channel is no fault of the plugin, while another's works.
      if (this.#units.every((other) => nameOf(other.unit) !== name || other.stage === 'failed')) {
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
      const dependency = this.#plugins.find((plugin) => plugin.manifest.name === name);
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

import type { Config } from '../config/config.ts';
import { configuredUrl } from '../config/server.ts';
import { registrarsOf } from '../host/context.ts';
import { deafChannel } from '../host/deaf-channel.ts';
import { Instances } from '../host/instances.ts';
import { PluginHost } from '../host/plugin-host.ts';
import { Routes } from '../host/routes.ts';
import { nameOf, pathOf, type Unit } from '../host/unit.ts';
import type { Log } from '../log/logger.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import { GuardedClient } from '../net/guarded-client.ts';
import { loggedFetch } from '../net/logged-fetch.ts';
import { Events } from '../registry/events.ts';
import { Hooks } from '../registry/hooks.ts';
import { inertContext } from '../sdk/inert-context.ts';
import { newsOf } from '../sdk/news.ts';
import type { Lifecycle, PluginContext } from '../sdk/plugin.ts';
import { Bus } from '../store/bus.ts';
import type { Store } from '../store/open.ts';
import { pluginStorage } from '../store/plugin-storage.ts';
import type { Defer } from '../wiring/undoings.ts';
import type { Check } from './outcome.ts';

interface Parts {
  /** Without it, plugins have no storage, and are tried as far as they can do without. */
  store: Store | undefined;
  mask: SecretMask;
  log: Log;
}

/** Initialises the config's plugins, and gathers their checks. Only providers are started: a model may need that. */
export async function tryPlugins(config: Config, parts: Parts, defer: Defer) {
  const { mask, log } = parts;
  const instances = new Instances();
  const units = [...instances.unitsOf(config, true, mask), ...channelUnits(config)];
  const fates = new Map<Unit, Lifecycle | string>();
  const watched = units.map(
    (unit): Unit => ({
      ...unit,
      runs: unit.of && 'provider' in unit.of ? undefined : 'by itself',
      async create(context) {
        const instance = await unit.create(context);
        fates.set(unit, instance);
        return instance;
      },
      onFailure(reason) {
        fates.set(unit, reason);
        unit.onFailure?.(reason);
      },
    }),
  );

  const contextFor = muteContexts(config, parts, defer);
  const host = new PluginHost({ ...emptyRegisters(parts), mask, log });
  defer(() => host.shutDown());
  await host.run(config.registry, watched, contextFor);

  // A sandbox that cannot be had is found here.
  const skipped = config.registry.findings
    .filter(({ state }) => state === 'skipped')
    .map(({ name, reason }) =>
      failing(`plugin ${name}`, reason, `Mend it, or set "plugins: { ${name}: { enabled: false } }".`),
    );
  return { instances, checks: [...skipped, ...[...fates].flatMap(([unit, fate]) => checksOf(unit, fate))] };
}

const channelUnits = ({ assistants }: Config): Unit[] =>
  [...assistants.values()].flatMap((assistant) =>
    [...assistant.channels.values()].map((config) => ({
      ...config,
      of: { assistant: assistant.id },
      create: (context) => deafChannel(assistant, config, context),
    })),
  );

function emptyRegisters({ mask, log }: Parts) {
  const hooks = new Hooks(mask, log);
  return { hooks, events: new Events(hooks), routes: new Routes(hooks) };
}

/** A plugin can read its storage and reach its service, but sends nothing, serves nothing and hears no event. */
function muteContexts({ server, allowedHosts }: Config, parts: Parts, defer: Defer) {
  const { store, log } = parts;
  const client = new GuardedClient(() => allowedHosts);
  const bus = store && new Bus(store, log);
  defer(() => Promise.all([client.close(), bus?.close()]));
  return (unit: Unit): PluginContext => {
    const ownerPath = pathOf(unit);
    return {
      ...inertContext(log),
      // They check the names, and nothing ever reads them.
      ...registrarsOf(unit, emptyRegisters(parts)),
      ...(store && { storage: pluginStorage(store.db, ...ownerPath) }),
      ...(bus && { news: newsOf(['plugins', ...ownerPath], bus, () => undefined) }),
      settings: unit.settings,
      role: 'local',
      publicUrl: configuredUrl(server),
      fetch: loggedFetch(client, () => undefined),
    };
  };
}

function labelOf(unit: Unit): string {
  if (!unit.of) return `plugin ${nameOf(unit)}`;
  return 'provider' in unit.of ? `provider ${unit.of.provider}` : `${unit.of.assistant} ${nameOf(unit)}`;
}

function checksOf(unit: Unit, fate: Lifecycle | string): Check[] {
  const owner = labelOf(unit);
  const fix = `Check its settings: switchboard plugins show ${nameOf(unit)}`;
  if (typeof fate === 'string') return [failing(owner, fate, fix)];
  if (unit.plugin.standIn) {
    return [{ name: `${owner}: sandbox`, fix, run: async () => 'It ran there, and listed its tools' }];
  }
  try {
    return (fate.doctorChecks?.() ?? []).map((own) => ({
      name: `${owner}: ${own.name}`,
      fix,
      run: (signal) => own.run(signal),
    }));
  } catch (error) {
    return [failing(owner, error, fix)];
  }
}

const failing = (name: string, error: unknown, fix: string): Check => ({ name, fix, run: () => Promise.reject(error) });

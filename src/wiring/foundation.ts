import { isCall } from '../config/channels.ts';
import type { Config } from '../config/config.ts';
import { loadConfig } from '../config/load.ts';
import { Routes } from '../host/routes.ts';
import { Fronts } from '../inbound/fronts.ts';
import { Intake } from '../inbound/intake.ts';
import { GuardedClient } from '../net/guarded-client.ts';
import { localQueue } from '../queue/local-queue.ts';
import type { WakeQueue } from '../queue/queue.ts';
import { twoLanes } from '../queue/two-lanes.ts';
import { Events } from '../registry/events.ts';
import { Hooks } from '../registry/hooks.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { Bus } from '../store/bus.ts';
import { openStore, type Store } from '../store/open.ts';
import { KEY_VARIABLE, masterKey, unsealSecrets } from '../store/secrets.ts';
import type { Defer, GatewayOptions } from './options.ts';

export type Foundation = Awaited<ReturnType<typeof openFoundation>>;

/** What every role stands on: the config, the connections, and the way in for messages. */
export async function openFoundation(options: GatewayOptions, defer: Defer) {
  const { role, mask, log } = options;
  const { config, store, key } = await openConfigAndStore(options, defer);
  const { db } = store;
  const { assistants, registry } = config;

  const queue = await openQueue(options, config, store);
  defer(() => queue.close());
  const bus = new Bus(store, log);
  defer(() => bus.close());
  const client = new GuardedClient(config.allowedHosts);
  defer(() => client.close());

  const hooks = new Hooks(mask, log);
  const events = new Events(hooks);
  const routes = new Routes(hooks);
  const intake = new Intake(db, queue, { hooks, events }, log);
  const fronts = new Fronts(db, bus, intake);
  const shared = { db, store, bus, queue, hooks, events, routes, intake, fronts, assistants, registry, mask, log };
  return { role, config, key, client, shared };
}

/** The config is checked whole before anything starts, and read again once its secrets can be. */
async function openConfigAndStore(options: GatewayOptions, defer: Defer) {
  const { configFile, role, env, mask, log, withoutCredentials } = options;
  const reading = { env, mask, log, withoutCredentials };
  const checked = await loadConfig(configFile, reading);
  if ((role === 'gateway' || role === 'worker') && !(checked.server.adminToken && checked.env[KEY_VARIABLE])) {
    throw new SwitchboardError('invalid_config', `--role ${role} needs server.admin_token and ${KEY_VARIABLE}`, {
      hint: 'Give every process the same two.',
    });
  }
  const key = masterKey(checked.env, checked.storage.dataDir);
  mask.add(key);
  const store = await openStore(checked.storage, log);
  defer(store.close);
  const config = checked.usesSecrets
    ? await loadConfig(configFile, { ...reading, secrets: await unsealSecrets(store.db, key, mask) })
    : checked;
  return { config, store, key };
}

async function openQueue({ role, log }: GatewayOptions, config: Config, store: Store): Promise<WakeQueue> {
  if (role === 'local') return localQueue();
  const { storage, server, assistants } = config;
  const { bullQueue } = await import('../queue/bull-queue.ts');
  const lane = (name: string) =>
    bullQueue({ name, store, redisUrl: storage.redisUrl, concurrency: server.concurrency, log });

  const text = await lane('conversations');
  const takesCalls = [...assistants.values()].some((assistant) =>
    [...assistant.channels.keys()].some((name) => isCall(assistant, name)),
  );
  if (!takesCalls) return text;
  const calls = await lane('calls').catch(async (error) => {
    await text.close();
    throw error;
  });
  return twoLanes(text, calls, ({ assistant, channel }) => isCall(assistants.get(assistant), channel));
}

import { resolve } from 'node:path';
import { isCall } from '../config/channels.ts';
import type { Assistant, Config } from '../config/config.ts';
import { LiveConfig } from '../config/live-config.ts';
import { loadConfig } from '../config/load.ts';
import { stampFiles, stampSecrets } from '../config/stamp.ts';
import { Routes } from '../host/routes.ts';
import { Fronts } from '../inbound/fronts.ts';
import { Intake } from '../inbound/intake.ts';
import { Metrics } from '../log/metrics.ts';
import { GuardedClient } from '../net/guarded-client.ts';
import { Rush } from '../net/rush.ts';
import { lateQueue } from '../queue/late-queue.ts';
import { localQueue } from '../queue/local-queue.ts';
import { ownWorkerFirst } from '../queue/own-worker-first.ts';
import type { WakeQueue } from '../queue/queue.ts';
import { twoLanes } from '../queue/two-lanes.ts';
import { Events } from '../registry/events.ts';
import { Hooks } from '../registry/hooks.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { Bus } from '../store/bus.ts';
import { KEY_VARIABLE, masterKey, unsealSecrets } from '../store/credentials/secrets.ts';
import { openStore, type Store } from '../store/open.ts';
import type { GatewayOptions } from './options.ts';
import type { Defer } from './undoings.ts';

export type Foundation = Awaited<ReturnType<typeof openFoundation>>;

/** What every role stands on: the config, the connections, and the way in for messages. */
export async function openFoundation(options: GatewayOptions, defer: Defer) {
  const { role, mask, log } = options;
  const { config, store, key, stamp } = await openConfigAndStore(options, defer);
  const { db } = store;
  const live = new LiveConfig(config);
  const { assistants } = live;

  const { queue, openLanesFor } = await openQueue(options, live, store);
  defer(() => queue.close());
  await openLanesFor(config);
  const bus = new Bus(store, log);
  defer(() => bus.close());
  const client = new GuardedClient(() => live.current.allowedHosts);
  defer(() => client.close());

  const hooks = new Hooks(mask, log);
  const events = new Events(hooks);
  const routes = new Routes(hooks);
  const metrics = new Metrics();
  const rush = new Rush();
  const intake = new Intake(db, queue, { hooks, events }, { log, metrics });
  const fronts = new Fronts(db, bus, intake);
  const shared = { db, store, bus, queue, hooks, events, routes, intake, fronts, assistants, mask, log, metrics, rush };
  return { role, live, stamp, key, client, shared, openLanesFor };
}

/** The config is checked whole before anything starts, and read again once its secrets can be. */
async function openConfigAndStore(options: GatewayOptions, defer: Defer) {
  const { configFile, role, env, mask, log, withoutCredentials } = options;
  const reading = { env, mask, log, withoutCredentials };
  const files = await stampFiles(resolve(configFile));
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
  if (!checked.usesSecrets) return { config: checked, store, key, stamp: { files } };

  const stamp = { files, secrets: await stampSecrets(store.db) };
  const config = await loadConfig(configFile, { ...reading, secrets: await unsealSecrets(store.db, key, mask) });
  return { config, store, key, stamp };
}

async function openQueue(
  { role, log }: GatewayOptions,
  live: LiveConfig,
  store: Store,
): Promise<{ queue: WakeQueue; openLanesFor(config: Config): Promise<void> }> {
  if (role === 'local') return { queue: localQueue(), openLanesFor: async () => undefined };
  const { storage } = live.current;
  const lane = async (name: string) => {
    const open = async () =>
      (await import('../queue/bull-queue.ts')).bullQueue({ name, store, redisUrl: storage.redisUrl, log });
    // A Redis that cannot be reached is a mistake in the config, and is to be told of at the start.
    return ownWorkerFirst(role === 'all' && !storage.redisUrl ? lateQueue(open, log) : await open());
  };

  const queue = twoLanes(
    await lane('conversations'),
    () => lane('calls'),
    ({ assistant, channel }) => isCall(live.assistants.get(assistant), channel),
  );
  const takesCalls = (assistant: Assistant) => [...assistant.channels.keys()].some((name) => isCall(assistant, name));
  return {
    queue,
    async openLanesFor({ assistants }) {
      if ([...assistants.values()].some(takesCalls)) await queue.expectCalls();
    },
  };
}

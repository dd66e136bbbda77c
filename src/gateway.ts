import type { Config } from './config/config.ts';
import { loadConfig } from './config/load.ts';
import type { HttpServer } from './http/server.ts';
import { Fronts } from './inbound/fronts.ts';
import { Intake } from './inbound/intake.ts';
import type { Log } from './log/logger.ts';
import type { SecretMask } from './log/secret-mask.ts';
import { startProviders } from './models/providers.ts';
import { ModelRouter } from './models/router.ts';
import { GuardedClient, type HttpClient } from './net/guarded-client.ts';
import { LiveChannels } from './outbound/live-channels.ts';
import { localQueue } from './queue/local-queue.ts';
import type { WakeQueue } from './queue/queue.ts';
import { runStep } from './registry/lifecycle.ts';
import { SwitchboardError } from './sdk/errors.ts';
import type { Provider } from './sdk/provider.ts';
import { Bus } from './store/bus.ts';
import { keptSecret } from './store/data-dir.ts';
import type { Database } from './store/database.ts';
import { openStore, type Store } from './store/open.ts';
import { dropExpiredValues } from './store/plugin-storage.ts';
import { deriveKey, KEY_VARIABLE, masterKey, readSecrets } from './store/secrets.ts';
import { repeat } from './time/repeat.ts';
import { startToolsets } from './tools/toolsets.ts';
import { Worker } from './worker/worker.ts';
import { callbackPath } from './workflow/runner/tokens.ts';
import type { Environment } from './yaml/references.ts';

export const ADMIN_TOKEN_FILE = 'admin-token';

/** `gateway` takes messages in, `worker` answers them, and `all` does both. `local` is a command that runs its own turns. */
export type Role = 'all' | 'gateway' | 'worker' | 'local';

export interface GatewayOptions {
  configFile: string;
  role: Role;
  env: Environment;
  mask: SecretMask;
  log: Log;
  /** For scenarios: what stands between the turns and the clock, the models and the network. */
  now?(): Date;
  wrapProvider?(provider: Provider, id: string): Provider;
  wrapHttp?(client: HttpClient): HttpClient;
}

export interface Gateway {
  config: Config;
  /** Where it listens. A local one does not. */
  url: string | undefined;
  db: Database;
  intake: Intake;
  fronts: Fronts;
  stop(): Promise<void>;
}

/** Runs a step's undoing later, after that of every later step. */
type Defer = (undo: () => unknown) => void;

/** Wires the rooms together and starts them. If that fails midway, what had started is stopped again. */
export async function startGateway(options: GatewayOptions): Promise<Gateway> {
  const undoings: (() => unknown)[] = [];
  const stop = async () => {
    for (const undo of undoings.splice(0).reverse()) {
      await Promise.resolve()
        .then(undo)
        .catch((error) => options.log.warn({ error }, 'A part did not stop cleanly'));
    }
  };
  try {
    return { ...(await assemble(options, (undo) => undoings.push(undo))), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function assemble(options: GatewayOptions, defer: Defer): Promise<Omit<Gateway, 'stop'>> {
  const { role, mask, log } = options;
  const { config, store, key } = await openConfigAndStore(options, defer);
  const { db } = store;
  const { assistants, server } = config;

  const queue = await openQueue(role, config, store, log);
  defer(() => queue.close());
  const bus = new Bus(store, log);
  defer(() => bus.close());
  const intake = new Intake(db, queue, log);
  const fronts = new Fronts(db, bus, intake);
  const channels = new LiveChannels(assistants.values(), { store, bus, intake, mask, log });
  const callbackKey = deriveKey(key, 'callbacks');

  let http: HttpServer | undefined;
  if (role !== 'local') {
    const adminToken = server.adminToken ?? keptSecret(config.storage.dataDir, ADMIN_TOKEN_FILE);
    mask.add(adminToken);
    const { startHttp } = await import('./http/server.ts');
    http = await startHttp(server, {
      db,
      bus,
      intake,
      fronts,
      channels,
      assistants,
      adminToken,
      callbackKey,
      log,
      healthOnly: role === 'worker',
    });
    defer(http.close);
  }
  const publicUrl = server.publicUrl ?? http?.url ?? `http://${server.host}:${server.port}`;
  await channels.create(publicUrl, role === 'local' ? 'addresses only' : 'to send');
  defer(() => channels.cleanUp());

  if (role !== 'gateway') {
    const providers = await startProviders(config.providers.values(), db, log);
    const plugins = [...providers.values(), ...(await startToolsets(config.registry.toolsets, log))];
    for (const step of ['cleanup', 'stop'] as const) for (const plugin of plugins) defer(() => runStep(plugin, step));
    const client = new GuardedClient(config.allowedHosts);
    defer(() => client.close());

    const wrapped = new Map(
      [...providers].map(([id, provider]) => [id, options.wrapProvider?.(provider, id) ?? provider]),
    );
    const services = {
      log,
      router: new ModelRouter(wrapped, mask, log),
      http: options.wrapHttp?.(client) ?? client,
      now: options.now ?? (() => new Date()),
      findChannel: channels.find.bind(channels),
      variables: async (withSecrets: boolean) => ({
        env: config.env,
        secrets: withSecrets ? await unsealSecrets(db, key, mask) : undefined,
      }),
      callbackUrl: (runId: string, state: string) => publicUrl + callbackPath(callbackKey, runId, state),
    };
    const worker = new Worker({ db, bus, queue, mask, assistants, services, concurrency: server.concurrency });
    defer(() => worker.stop(role === 'local' ? 0 : server.shutdownMs));
    await worker.consume();
  }

  if (role === 'all' || role === 'gateway') defer(await channels.listen());
  if (role !== 'local')
    defer(
      repeat(
        3_600_000,
        () => dropExpiredValues(db),
        (error) => log.debug({ error }, 'Tidying failed'),
      ),
    );
  http?.open();
  defer(() => http?.drain());
  return { config, url: http?.url, db, intake, fronts };
}

/** The config is checked whole before anything starts, and read again once its secrets can be. */
async function openConfigAndStore({ configFile, role, env, mask, log }: GatewayOptions, defer: Defer) {
  const checked = await loadConfig(configFile, { env, mask, log });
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
    ? await loadConfig(configFile, { env, mask, log, secrets: await unsealSecrets(store.db, key, mask) })
    : checked;
  return { config, store, key };
}

async function unsealSecrets(db: Database, key: string, mask: SecretMask): Promise<Map<string, string>> {
  const secrets = await readSecrets(db, key);
  for (const value of secrets.values()) mask.add(value);
  return secrets;
}

async function openQueue(role: Role, { storage, server }: Config, store: Store, log: Log): Promise<WakeQueue> {
  if (role === 'local') return localQueue();
  const { bullQueue } = await import('./queue/bull-queue.ts');
  return bullQueue({ store, redisUrl: storage.redisUrl, concurrency: server.concurrency, log });
}

import { isCall } from './config/channels.ts';
import type { Config } from './config/config.ts';
import { loadConfig } from './config/load.ts';
import { liveContext } from './host/context.ts';
import { Instances } from './host/instances.ts';
import { PluginHost } from './host/plugin-host.ts';
import { Routes } from './host/routes.ts';
import type { HttpParts, HttpServer } from './http/server.ts';
import { Fronts } from './inbound/fronts.ts';
import { Intake } from './inbound/intake.ts';
import { KnowledgeKeeper } from './knowledge/keeper.ts';
import { Knowledge } from './knowledge/knowledge.ts';
import type { Log } from './log/logger.ts';
import type { SecretMask } from './log/secret-mask.ts';
import { oauthSignIns } from './models/oauth/oauth-sign-in.ts';
import { RateBudgets } from './models/rate-budgets.ts';
import { ModelRouter } from './models/router.ts';
import { ProviderAccounts } from './models/sign-in.ts';
import { SpendCaps } from './models/spend-caps.ts';
import { waysTo } from './models/ways.ts';
import { GuardedClient, type HttpClient } from './net/guarded-client.ts';
import { LiveChannels } from './outbound/live-channels.ts';
import { unpromptedSender } from './outbound/unprompted.ts';
import { localQueue } from './queue/local-queue.ts';
import type { WakeQueue } from './queue/queue.ts';
import { twoLanes } from './queue/two-lanes.ts';
import { Events } from './registry/events.ts';
import { Hooks } from './registry/hooks.ts';
import { SwitchboardError } from './sdk/errors.ts';
import type { Provider } from './sdk/provider.ts';
import { apiCallLog } from './store/api-calls.ts';
import { Bus } from './store/bus.ts';
import { keptSecret } from './store/data-dir.ts';
import type { Database } from './store/database.ts';
import { openStore, type Store } from './store/open.ts';
import { dropExpiredValues } from './store/plugin-storage.ts';
import { applyRetention } from './store/retention.ts';
import { deriveKey, KEY_VARIABLE, masterKey, unsealSecrets } from './store/secrets.ts';
import { postgresCells, type SharedCells } from './store/shared-cells.ts';
import { dropOldSpend } from './store/spend.ts';
import { TASK_CHANNEL } from './store/tasks.ts';
import { Scheduler } from './tasks/scheduler.ts';
import { taskWebhookChannel } from './tasks/webhook-channel.ts';
import { repeat } from './time/repeat.ts';
import { McpServers } from './tools/mcp/servers.ts';
import { httpTool } from './tools/requests/http-tool.ts';
import { Worker } from './worker/worker.ts';
import { callbackPath } from './workflow/runner/tokens.ts';
import type { Environment } from './yaml/references.ts';

export const ADMIN_TOKEN_FILE = 'admin-token';
const HEALTH_CHECK_MS = 10_000;
const SCHEDULE_MS = 500;
const TIDY_MS = 3_600_000;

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
  /** The two wrappers give every answer themselves, so keys and tokens may be missing. */
  withoutCredentials?: boolean;
}

export interface Gateway {
  config: Config;
  /** Where it listens. A local one does not. */
  url: string | undefined;
  db: Database;
  queue: WakeQueue;
  intake: Intake;
  fronts: Fronts;
  accounts: ProviderAccounts;
  knowledge: Knowledge;
  searchKnowledge: KnowledgeKeeper['search'];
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
  const { assistants, registry, server } = config;

  const queue = await openQueue(role, config, store, log);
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

  const channels = new LiveChannels(assistants.values(), shared);
  const taskWebhooks = taskWebhookChannel(config.tasks, client);
  const findChannel = (assistant: string, name: string) =>
    name === TASK_CHANNEL ? taskWebhooks : channels.find(assistant, name);
  const host = new PluginHost(shared);
  const instances = new Instances();
  const mcp = new McpServers(config.mcpServers, shared);
  const knowledge = new Knowledge({
    ...shared,
    projects: config.projects,
    http: client,
    embeddingModel: () => instances.embeddingModel(config),
  });
  const keeper = new KnowledgeKeeper(knowledge, log);
  const searchKnowledge = keeper.search.bind(keeper);
  const signIns = oauthSignIns(options.withoutCredentials ? [] : config.providers.values(), {
    db,
    key: deriveKey(key, 'oauth'),
    mask,
    log,
  });
  const accounts = new ProviderAccounts(
    config.providers,
    (id) => signIns.get(id) ?? instances.providers.get(id)?.signIn,
  );
  const callbackKey = deriveKey(key, 'callbacks');
  const signIn = {
    authenticators: instances.authenticators,
    signInKey: deriveKey(key, 'sign-in'),
    publicUrl: (): string => publicUrl,
  };
  const http =
    role === 'local'
      ? undefined
      : await listen(config, {
          ...shared,
          ...signIn,
          knowledge,
          tasks: config.tasks,
          accounts,
          channels,
          host,
          mcp,
          callbackKey,
          healthOnly: role === 'worker',
        });
  defer(() => http?.close());

  const publicUrl = server.publicUrl ?? http?.url ?? `http://${server.host}:${server.port}`;
  const outside = { http: options.wrapHttp?.(client) ?? client, logApiCall: apiCallLog(db, mask, log) };
  const send = unpromptedSender({ ...shared, findChannel });
  const units = [
    ...instances.unitsOf(config, role !== 'gateway', mask),
    ...channels.units(role === 'local' ? 'addresses only' : 'to send'),
  ];
  defer(() => host.shutDown());
  defer(() => events.drain());
  await host.initialize(units, (unit) => liveContext(unit, { ...shared, ...outside, role, publicUrl, send }));
  await host.start();
  defer(() => keeper.stop());
  // A command syncs only once it has something to look up.
  if (role === 'all' || role === 'worker') keeper.start();

  if (role !== 'gateway') {
    const providers = new Map(
      [...instances.providers].map(([id, provider]) => [id, options.wrapProvider?.(provider, id) ?? provider]),
    );
    const findProvider = (id: string) => providers.get(id);
    const budgets = new RateBudgets(await openCells(config, store, defer), log);
    const services = {
      ...outside,
      log,
      findChannel,
      searchKnowledge,
      findOutput: (name: string) => instances.outputs.get(name),
      router: new ModelRouter({
        ...shared,
        findProvider,
        waysTo: (ref) => waysTo(ref, { configs: config.providers, signIns, findProvider }),
        budgets,
        caps: new SpendCaps(db, events, log),
      }),
      now: options.now ?? (() => new Date()),
      variables: async (withSecrets: boolean) => ({
        env: config.env,
        withoutCredentials: options.withoutCredentials,
        secrets: withSecrets ? await unsealSecrets(db, key, mask) : undefined,
      }),
      callbackUrl: (runId: string, state: string) => publicUrl + callbackPath(callbackKey, runId, state),
    };
    for (const [name, tool] of config.httpTools) instances.tools.set(name, httpTool(tool, { ...services, mask }));
    defer(() => mcp.stop());
    await mcp.start({ reports: role !== 'local' });
    const findAssistant = (id: string) => instances.equip(assistants.get(id), mcp);
    const worker = new Worker({ ...shared, findAssistant, services, concurrency: server.concurrency });
    defer(() => worker.stop(role === 'local' ? 0 : server.shutdownMs));
    await worker.consume();
  }

  const every = (intervalMs: number, work: () => unknown) =>
    defer(
      repeat(
        intervalMs,
        async () => void (await work()),
        (error) => log.debug({ error }, 'A routine job failed'),
      ),
    );
  if (role === 'all' || role === 'gateway') {
    await routes.setUp(publicUrl);
    defer(await channels.listen());
    every(HEALTH_CHECK_MS, () => channels.checkHealth());
    every(TIDY_MS, () => Promise.all([dropExpiredValues(db), dropOldSpend(db)]));
    const { retentionDays } = config.storage;
    if (retentionDays) every(TIDY_MS, () => applyRetention(db, retentionDays));
  }
  const scheduler = new Scheduler(db, queue, config.tasks.values());
  if (role !== 'local' && config.tasks.size > 0) every(SCHEDULE_MS, () => scheduler.fireDue(new Date()));
  await hooks.notify('app_startup', { role });
  defer(() => hooks.notify('app_shutdown', { role }));
  http?.open();
  defer(() => http?.drain());
  return { config, url: http?.url, db, queue, intake, fronts, accounts, knowledge, searchKnowledge };
}

async function listen({ server, storage }: Config, parts: Omit<HttpParts, 'adminToken'>): Promise<HttpServer> {
  const adminToken = server.adminToken ?? keptSecret(storage.dataDir, ADMIN_TOKEN_FILE);
  parts.mask.add(adminToken);
  const { startHttp } = await import('./http/server.ts');
  return startHttp(server, { ...parts, adminToken });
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

async function openQueue(
  role: Role,
  { storage, server, assistants }: Config,
  store: Store,
  log: Log,
): Promise<WakeQueue> {
  if (role === 'local') return localQueue();
  const { bullQueue } = await import('./queue/bull-queue.ts');
  const lane = (name: string) =>
    bullQueue({ name, store, redisUrl: storage.redisUrl, concurrency: server.concurrency, log });
  const text = await lane('conversations');
  if (
    ![...assistants.values()].some((assistant) =>
      [...assistant.channels.keys()].some((name) => isCall(assistant, name)),
    )
  )
    return text;
  const calls = await lane('calls').catch(async (error) => {
    await text.close();
    throw error;
  });
  return twoLanes(text, calls, ({ assistant, channel }) => isCall(assistants.get(assistant), channel));
}

async function openCells({ storage }: Config, { db, deploymentId }: Store, defer: Defer): Promise<SharedCells> {
  if (!storage.redisUrl) return postgresCells(db);
  const cells = await (await import('./queue/redis-cells.ts')).redisCells(storage.redisUrl, deploymentId);
  defer(cells.close);
  return cells;
}

import type { Config } from './config/config.ts';
import { pluginBehind } from './host/stray-errors.ts';
import type { Fronts } from './inbound/fronts.ts';
import type { Intake } from './inbound/intake.ts';
import type { KnowledgeKeeper } from './knowledge/keeper.ts';
import type { Knowledge } from './knowledge/knowledge.ts';
import type { ProviderAccounts } from './models/accounts.ts';
import type { WakeQueue } from './queue/queue.ts';
import type { Database } from './store/database.ts';
import { startAnswering } from './wiring/answering.ts';
import { openFoundation } from './wiring/foundation.ts';
import { listen } from './wiring/listening.ts';
import { openRouter } from './wiring/models.ts';
import type { GatewayOptions } from './wiring/options.ts';
import { createParts } from './wiring/parts.ts';
import { startPlugins } from './wiring/plugins.ts';
import { startReloading } from './wiring/reloading.ts';
import { startRoutines } from './wiring/routines.ts';
import { type Defer, undoings } from './wiring/undoings.ts';

export interface Gateway {
  /** As it was at the start. */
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
  /** Reports an error that nothing caught as its plugin's. False if it is no plugin's. */
  blamePlugin(error: unknown): boolean;
  stop(): Promise<void>;
}

/** Wires the rooms together and starts them. If that fails midway, what had started is stopped again. */
export async function startGateway(options: GatewayOptions): Promise<Gateway> {
  const { defer, undoAll: stop } = undoings(options.log);
  try {
    return { ...(await startInOrder(options, defer)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** Messages are let in last, once all that answers them is running, and so they are shut out first. */
async function startInOrder(options: GatewayOptions, defer: Defer): Promise<Omit<Gateway, 'stop'>> {
  const parts = createParts(await openFoundation(options, defer), options);
  const { role, live, channels, accounts, knowledge, keeper } = parts;
  const { db, queue, intake, fronts, routes, hooks } = parts.shared;

  const router = await openRouter(parts, options, defer);
  const { http, publicUrl } = await listen(parts);
  defer(() => http?.close());
  const plugins = await startPlugins(parts, publicUrl, defer);

  defer(() => keeper.stop());
  // A command syncs only once it has something to look up.
  if (role === 'all' || role === 'worker') keeper.start();
  await startAnswering(parts, { ...options, publicUrl, router, plugins }, defer);

  if (role === 'all' || role === 'gateway') {
    await routes.setUp(publicUrl);
    defer(() => channels.stopListening());
    await channels.listen();
  }
  if (role !== 'local') {
    startRoutines(parts, defer);
    startReloading(parts, { plugins, router, publicUrl }, defer);
  }
  await hooks.notify('app_startup', { role });
  defer(() => hooks.notify('app_shutdown', { role }));
  http?.open();
  defer(() => http?.drain());

  const searchKnowledge = keeper.search.bind(keeper);
  const blamePlugin = (error: unknown) => {
    const plugin = pluginBehind(error, live.current.registry.findings);
    if (plugin) void hooks.strayError(plugin, error);
    return Boolean(plugin);
  };
  const config = live.current;
  return { config, url: http?.url, db, queue, intake, fronts, accounts, knowledge, searchKnowledge, blamePlugin };
}

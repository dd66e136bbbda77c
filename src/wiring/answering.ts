import { RateBudgets } from '../models/rate-budgets.ts';
import { ModelRouter } from '../models/router.ts';
import { SpendCaps } from '../models/spend-caps.ts';
import { waysTo } from '../models/ways.ts';
import { unsealSecrets } from '../store/secrets.ts';
import { postgresCells, type SharedCells } from '../store/shared-cells.ts';
import { httpTool } from '../tools/requests/http-tool.ts';
import { Worker } from '../worker/worker.ts';
import { callbackPath } from '../workflow/runner/tokens.ts';
import type { Defer, GatewayOptions } from './options.ts';
import type { Parts } from './parts.ts';

/** Starts the worker, with the models and tools that its turns use. The plugins must be running. */
export async function startAnswering(
  parts: Parts,
  options: GatewayOptions & { publicUrl: string },
  defer: Defer,
): Promise<void> {
  const { role, config, key, shared, instances, mcp, keeper, callbackKey } = parts;
  const { db, mask, log } = shared;
  const services = {
    ...parts.outside,
    log,
    findChannel: parts.findChannel,
    searchKnowledge: keeper.search.bind(keeper),
    findOutput: (name: string) => instances.outputs.get(name),
    router: createRouter(parts, options, await openCells(parts, defer)),
    now: options.now ?? (() => new Date()),
    variables: async (withSecrets: boolean) => ({
      env: config.env,
      withoutCredentials: options.withoutCredentials,
      secrets: withSecrets ? await unsealSecrets(db, key, mask) : undefined,
    }),
    callbackUrl: (runId: string, state: string) => options.publicUrl + callbackPath(callbackKey, runId, state),
  };

  for (const [name, tool] of config.httpTools) instances.tools.set(name, httpTool(tool, { ...services, mask }));
  defer(() => mcp.stop());
  await mcp.start({ reports: role !== 'local' });

  const findAssistant = (id: string) => instances.equip(config.assistants.get(id), mcp);
  parts.playground.open({ services, findAssistant });
  const worker = new Worker({ ...shared, findAssistant, services, concurrency: config.server.concurrency });
  defer(() => worker.stop(role === 'local' ? 0 : config.server.shutdownMs));
  await worker.consume();
}

function createRouter(parts: Parts, { wrapProvider }: GatewayOptions, cells: SharedCells): ModelRouter {
  const { config, shared, instances, signIns } = parts;
  const providers = new Map(
    [...instances.providers].map(([id, provider]) => [id, wrapProvider?.(provider, id) ?? provider]),
  );
  const findProvider = (id: string) => providers.get(id);
  return new ModelRouter({
    ...shared,
    findProvider,
    waysTo: (ref) => waysTo(ref, { configs: config.providers, signIns, findProvider }),
    budgets: new RateBudgets(cells, shared.log),
    caps: new SpendCaps(shared.db, shared.events, shared.log),
  });
}

async function openCells({ config, shared }: Parts, defer: Defer): Promise<SharedCells> {
  const { redisUrl } = config.storage;
  if (!redisUrl) return postgresCells(shared.db);
  const { redisCells } = await import('../queue/redis-cells.ts');
  const cells = await redisCells(redisUrl, shared.store.deploymentId);
  defer(cells.close);
  return cells;
}

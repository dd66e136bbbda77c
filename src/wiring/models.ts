import { RateBudgets } from '../models/rate-budgets.ts';
import { ModelRouter } from '../models/router.ts';
import { waysTo } from '../models/ways.ts';
import { postgresCells, type SharedCells } from '../store/shared-cells.ts';
import type { GatewayOptions } from './options.ts';
import type { Parts } from './parts.ts';
import type { Defer } from './undoings.ts';

/** The way to the models. It finds each provider when it is called for, so the plugins may start later. */
export async function openRouter(parts: Parts, { wrapProvider }: GatewayOptions, defer: Defer): Promise<ModelRouter> {
  const { live, shared, instances, findSignIn } = parts;
  const findProvider = (id: string) => {
    const provider = instances.providers.get(id);
    return provider && (wrapProvider?.(provider, id) ?? provider);
  };
  return new ModelRouter({
    ...shared,
    findProvider,
    waysTo: (ref) => waysTo(ref, { configs: live.providers, findSignIn, findProvider }),
    budgets: new RateBudgets(await openCells(parts, defer), shared.log),
    caps: parts.caps,
  });
}

async function openCells({ live, shared }: Parts, defer: Defer): Promise<SharedCells> {
  const { redisUrl } = live.current.storage;
  if (!redisUrl) return postgresCells(shared.db);
  const { redisCells } = await import('../queue/redis-cells.ts');
  const cells = await redisCells(redisUrl, shared.store.deploymentId);
  defer(cells.close);
  return cells;
}

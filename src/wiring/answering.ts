import { equip } from '../host/equip.ts';
import type { ModelRouter } from '../models/router.ts';
import { TEST_RUN_CHANNEL } from '../store/conversations.ts';
import { unsealSecrets } from '../store/credentials/secrets.ts';
import { httpTool } from '../tools/requests/http-tool.ts';
import { Worker } from '../worker/worker.ts';
import { callbackPath } from '../workflow/runner/tokens.ts';
import type { GatewayOptions } from './options.ts';
import type { Parts } from './parts.ts';
import type { RunningPlugins } from './plugins.ts';
import type { Defer } from './undoings.ts';

/** Gives the playground and the worker the models and tools that they use, and starts the worker if the role has one. */
export async function startAnswering(
  parts: Parts,
  options: GatewayOptions & { publicUrl: string; router: ModelRouter; plugins: RunningPlugins },
  defer: Defer,
): Promise<void> {
  const { role, live, reloader, key, shared, instances, mcp, keeper, callbackKey } = parts;
  const { db, mask, log } = shared;
  const services = {
    ...parts.outside,
    log,
    findChannel: parts.findChannel,
    searchKnowledge: keeper.search.bind(keeper),
    findOutput: (name: string) => instances.outputs.get(name),
    router: options.router,
    now: options.now ?? (() => new Date()),
    variables: async (withSecrets: boolean) => ({
      env: live.current.env,
      withoutCredentials: options.withoutCredentials,
      secrets: withSecrets ? await unsealSecrets(db, key, mask) : undefined,
    }),
    callbackUrl: (runId: string, state: string) => options.publicUrl + callbackPath(callbackKey, runId, state),
  };

  const findTool = (name: string) => {
    const declared = live.current.httpTools.get(name);
    return instances.tools.get(name) ?? (declared && httpTool(declared, { ...services, mask }));
  };
  const equipped = async (id: string) => {
    const assistant = live.assistants.get(id);
    return assistant && equip(assistant, { findTool, mcp });
  };
  parts.playground.open(async () => {
    await options.plugins.needModels();
    return { services, findAssistant: equipped };
  });
  if (role === 'gateway') return;

  const findAssistant = async (id: string, channel: string) => {
    // Another process may have read the files first: a new assistant or channel, or the workflow that is being tested.
    const mayLag = !live.assistants.has(id) || !parts.findChannel(id, channel) || channel === TEST_RUN_CHANNEL;
    if (mayLag) await reloader.look();
    return equipped(id);
  };
  const { concurrency, shutdownMs } = live.current.server;
  const worker = new Worker({ ...shared, findAssistant, services, concurrency });
  defer(() => worker.stop(role === 'local' ? 0 : shutdownMs));
  await worker.consume();
}

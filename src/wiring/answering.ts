import type { ModelRouter } from '../models/router.ts';
import { unsealSecrets } from '../store/secrets.ts';
import { httpTool } from '../tools/requests/http-tool.ts';
import { Worker } from '../worker/worker.ts';
import { callbackPath } from '../workflow/runner/tokens.ts';
import type { Defer, GatewayOptions } from './options.ts';
import type { Parts } from './parts.ts';

/** Starts the worker, with the models and tools that its turns use. The plugins must be running. */
export async function startAnswering(
  parts: Parts,
  options: GatewayOptions & { publicUrl: string; router: ModelRouter },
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

  defer(() => mcp.stop());
  await mcp.connect(live.current.mcpServers);

  const findHttpTool = (name: string) => {
    const tool = live.current.httpTools.get(name);
    return tool && httpTool(tool, { ...services, mask });
  };
  const findAssistant = async (id: string) => {
    // Another process may have seen the assistant's arrival in the config first.
    if (!live.assistants.has(id)) await reloader.look();
    return instances.equip(live.assistants.get(id), { findHttpTool, mcp });
  };
  parts.playground.open({ services, findAssistant });
  const { concurrency, shutdownMs } = live.current.server;
  const worker = new Worker({ ...shared, findAssistant, services, concurrency });
  defer(() => worker.stop(role === 'local' ? 0 : shutdownMs));
  await worker.consume();
}

import { Playground } from '../agent/playground.ts';
import { Instances } from '../host/instances.ts';
import { PluginHost } from '../host/plugin-host.ts';
import { KnowledgeKeeper } from '../knowledge/keeper.ts';
import { Knowledge } from '../knowledge/knowledge.ts';
import { ProviderAccounts } from '../models/accounts.ts';
import { deploymentBilling } from '../models/metered-embedder.ts';
import { oauthSignIns } from '../models/oauth/oauth-sign-in.ts';
import { SpendCaps } from '../models/spend-caps.ts';
import { LiveChannels } from '../outbound/live-channels.ts';
import { deriveKey } from '../store/credentials/secrets.ts';
import { apiCallLog } from '../store/reports/api-calls.ts';
import { TASK_CHANNEL } from '../store/tasks.ts';
import { taskWebhookChannel } from '../tasks/webhook-channel.ts';
import { McpServers } from '../tools/mcp/servers.ts';
import { createEditing } from './editing.ts';
import type { Foundation } from './foundation.ts';
import type { GatewayOptions } from './options.ts';

export type Parts = ReturnType<typeof createParts>;

/** Adds what the config describes. Nothing here is started yet, so these may refer to each other. */
export function createParts(foundation: Foundation, options: GatewayOptions) {
  const { withoutCredentials, wrapHttp } = options;
  const { role, live, key, client, shared } = foundation;
  const { db, mask, log } = shared;
  const instances = new Instances();

  const channels = new LiveChannels(shared);
  const taskWebhooks = taskWebhookChannel(live.tasks, client);

  const caps = new SpendCaps(db, shared.events, log);
  const embeddingModel = (billing = deploymentBilling(db, live.current.caps)) =>
    instances.embeddingModel(live.current, { ...shared, ...billing, caps });
  const knowledge = new Knowledge({ ...shared, projects: live.projects, http: client, embeddingModel });

  const findSignIn = oauthSignIns(withoutCredentials ? new Map() : live.providers, { ...shared, masterKey: key });
  const signInOf = (id: string) => findSignIn(id) ?? instances.providers.get(id)?.signIn;

  return {
    ...foundation,
    ...createEditing(foundation, options),
    instances,
    caps,
    host: new PluginHost(shared),
    mcp: new McpServers({
      ...shared,
      configs: () => live.current.mcpServers,
      reports: role === 'all' || role === 'worker',
    }),
    channels,
    findChannel: (assistant: string, name: string) =>
      name === TASK_CHANNEL ? taskWebhooks : channels.find(assistant, name),
    knowledge,
    keeper: new KnowledgeKeeper(knowledge, log),
    findSignIn,
    accounts: new ProviderAccounts(live.providers, signInOf),
    playground: new Playground(shared),
    callbackKey: deriveKey(key, 'callbacks'),
    outside: { http: wrapHttp?.(client) ?? client, logApiCall: apiCallLog(db, mask, log) },
  };
}

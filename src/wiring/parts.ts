import { Playground } from '../agent/playground.ts';
import { Instances } from '../host/instances.ts';
import { PluginHost } from '../host/plugin-host.ts';
import { KnowledgeKeeper } from '../knowledge/keeper.ts';
import { Knowledge } from '../knowledge/knowledge.ts';
import { oauthSignIns } from '../models/oauth/oauth-sign-in.ts';
import { ProviderAccounts } from '../models/sign-in.ts';
import { LiveChannels } from '../outbound/live-channels.ts';
import { apiCallLog } from '../store/api-calls.ts';
import { deriveKey } from '../store/secrets.ts';
import { TASK_CHANNEL } from '../store/tasks.ts';
import { taskWebhookChannel } from '../tasks/webhook-channel.ts';
import { McpServers } from '../tools/mcp/servers.ts';
import type { Foundation } from './foundation.ts';
import type { GatewayOptions } from './options.ts';

export type Parts = ReturnType<typeof createParts>;

/** Adds what the config describes. Nothing here is started yet, so these may refer to each other. */
export function createParts(foundation: Foundation, { withoutCredentials, wrapHttp }: GatewayOptions) {
  const { config, key, client, shared } = foundation;
  const { db, mask, log } = shared;
  const instances = new Instances();

  const channels = new LiveChannels(config.assistants.values(), shared);
  const taskWebhooks = taskWebhookChannel(config.tasks, client);

  const embeddingModel = () => instances.embeddingModel(config);
  const knowledge = new Knowledge({ ...shared, projects: config.projects, http: client, embeddingModel });

  const signIns = oauthSignIns(withoutCredentials ? [] : config.providers.values(), {
    ...shared,
    key: deriveKey(key, 'oauth'),
  });
  const signInOf = (id: string) => signIns.get(id) ?? instances.providers.get(id)?.signIn;

  return {
    ...foundation,
    instances,
    host: new PluginHost(shared),
    mcp: new McpServers(config.mcpServers, shared),
    channels,
    findChannel: (assistant: string, name: string) =>
      name === TASK_CHANNEL ? taskWebhooks : channels.find(assistant, name),
    knowledge,
    keeper: new KnowledgeKeeper(knowledge, log),
    signIns,
    playground: new Playground(shared),
    accounts: new ProviderAccounts(config.providers, signInOf),
    callbackKey: deriveKey(key, 'callbacks'),
    outside: { http: wrapHttp?.(client) ?? client, logApiCall: apiCallLog(db, mask, log) },
  };
}

import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Assistant, Config } from '../../config/config.ts';
import type { PluginHost } from '../../host/plugin-host.ts';
import type { Knowledge } from '../../knowledge/knowledge.ts';
import type { LiveChannels } from '../../outbound/live-channels.ts';
import type { Database } from '../../store/database.ts';
import { listRefusals } from '../../store/refusals.ts';
import { listApiCalls } from '../../store/reports/api-calls.ts';
import { usageFilter, usageReport } from '../../store/reports/usage.ts';
import type { McpServers } from '../../tools/mcp/servers.ts';
import { endpoint } from '../endpoint.ts';
import { listLimit, listOffset } from '../shapes.ts';
import {
  apiCallsAnswer,
  channelsAnswer,
  knowledgeAnswer,
  mcpServersAnswer,
  passagesAnswer,
  pluginsAnswer,
  refusalsAnswer,
  usageAnswer,
} from './status-answers.ts';

const apiCallsQuery = z.object({ limit: listLimit.unwrap().default(200), offset: listOffset });
const searchQuery = z.object({
  project: z.string(),
  query: z.string().min(1).max(1000),
  limit: z.coerce.number().int().min(1).max(30).default(5),
});

export interface StatusParts {
  db: Database;
  channels: LiveChannels;
  config(): Config;
  host: PluginHost;
  mcp: McpServers;
  assistants: ReadonlyMap<string, Assistant>;
  knowledge: Knowledge;
}

/** How things stand, for admins. */
export function statusRoutes(
  api: FastifyInstance,
  { db, channels, config, host, mcp, assistants, knowledge }: StatusParts,
): void {
  endpoint(api, 'GET /channels', { summary: "Show each channel's health", response: channelsAnswer }, () => ({
    channels: channels.health(),
  }));

  endpoint(
    api,
    'GET /usage',
    { summary: 'Show what model calls have cost', query: usageFilter, response: usageAnswer },
    ({ query }) => usageReport(db, query),
  );

  endpoint(api, 'GET /knowledge', { summary: 'List the sources of knowledge', response: knowledgeAnswer }, () =>
    knowledge.status(),
  );

  endpoint(
    api,
    'GET /knowledge/search',
    { summary: "Search a project's knowledge, as an assistant would", query: searchQuery, response: passagesAnswer },
    async ({ query: { project, query, limit } }) => ({ passages: await knowledge.search(project, query, limit) }),
  );

  endpoint(api, 'GET /refusals', { summary: 'List who was turned away', response: refusalsAnswer }, async () => ({
    refusals: (await listRefusals(db)).map(({ senderId, lastAt, ...refusal }) => ({
      ...refusal,
      sender: senderId,
      last_at: lastAt,
    })),
  }));

  endpoint(api, 'GET /plugins', { summary: 'List the plugins', response: pluginsAnswer }, () => ({
    plugins: config().registry.findings.map(({ name, manifest, state, reason }) => ({
      name,
      type: manifest?.type ?? null,
      version: manifest?.version ?? null,
      description: manifest?.description ?? null,
      state: state === 'ready' ? host.view.byName(name)?.state : state,
      reason: reason ?? host.failureOf(name) ?? null,
    })),
  }));

  endpoint(api, 'GET /mcp-servers', { summary: 'List the MCP servers', response: mcpServersAnswer }, async () => {
    const holders = [...assistants.values()].flatMap((assistant) => [assistant, ...assistant.tasks.values()]);
    return { mcp_servers: await mcp.describe(holders.flatMap(({ tools }) => [...tools.keys()])) };
  });

  endpoint(
    api,
    'GET /api-calls',
    { summary: "List plugins' latest calls", query: apiCallsQuery, response: apiCallsAnswer },
    async ({ query }) => ({
      api_calls: (await listApiCalls(db, query)).map(
        ({ conversationId, senderId, durationMs, createdAt, ...call }) => ({
          ...call,
          conversation_id: conversationId,
          sender_id: senderId,
          duration_ms: durationMs,
          created_at: createdAt,
        }),
      ),
    }),
  );
}

import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { SecretMask } from '../../log/secret-mask.ts';
import { exportConversation } from '../../scenarios/export.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import { conversationById } from '../../store/conversations.ts';
import type { Database } from '../../store/database.ts';
import { costOfConversation, listModelCalls, listOperations, listToolCalls } from '../../store/reports/call-logs.ts';
import { endpoint } from '../endpoint.ts';
import { byId, listLimit, listOffset, timestamp } from '../shapes.ts';

const MOST_CALLS = 500;

const modelCallsQuery = z.object({
  assistant: z.string().optional(),
  failed: z.stringbool().optional(),
  limit: listLimit,
  offset: listOffset,
});
const scenarioQuery = z.object({ with_assertions: z.stringbool().default(false) });

export const modelCall = z.object({
  id: z.string(),
  conversation_id: z.string().nullable(),
  assistant: z.string(),
  provider: z.string(),
  model: z.string(),
  tier: z.enum(['main', 'utility', 'embedding']),
  purpose: z.string(),
  input_tokens: z.number(),
  output_tokens: z.number(),
  cache_read_tokens: z.number(),
  cache_write_tokens: z.number(),
  cost_usd: z.number().nullable().describe('Null: the price is not known'),
  latency_ms: z.number(),
  error: z.string().nullable(),
  created_at: timestamp,
});
export const toolCall = z.object({
  id: z.string(),
  name: z.string(),
  input: z.record(z.string(), z.unknown()),
  result: z.string().nullable(),
  failed: z.boolean(),
  created_at: timestamp,
});
export const operation = z.object({
  id: z.string(),
  workflow: z.string(),
  state: z.string(),
  name: z.string().describe("The operation's, or for call_tool the tool's"),
  input: z.record(z.string(), z.unknown()).nullable(),
  result: z.unknown(),
  failed: z.boolean(),
  created_at: timestamp,
});
export const modelCallsAnswer = z.object({ model_calls: z.array(modelCall) });
export const callsAnswer = z.object({
  model_calls: z.array(modelCall).describe(`The latest ${MOST_CALLS}, latest first`),
  tool_calls: z.array(toolCall).describe(`The latest ${MOST_CALLS}, latest first`),
  operations: z.array(operation).describe(`Of its workflows. The latest ${MOST_CALLS}, latest first`),
  cost: z.object({ calls: z.number(), unpriced_calls: z.number(), total_usd: z.number() }).describe('Of all its calls'),
});

/** What went on behind the words of a conversation. */
export function activityRoutes(api: FastifyInstance, { db, mask }: { db: Database; mask: SecretMask }): void {
  const conversationOf = async (id: string) => {
    const conversation = await conversationById(db, id);
    if (!conversation) throw new SwitchboardError('not_found', 'There is no such conversation');
    return conversation;
  };

  endpoint(
    api,
    'GET /model-calls',
    { summary: 'List model calls, the latest first', query: modelCallsQuery, response: modelCallsAnswer },
    async ({ query }) => ({ model_calls: await listModelCalls(db, query) }),
  );

  endpoint(
    api,
    'GET /conversations/:id/calls',
    {
      summary: "List a conversation's model calls, tool calls and operations, with its cost",
      params: byId,
      response: callsAnswer,
    },
    async ({ params }) => {
      const { id } = await conversationOf(params.id);
      const [modelCalls, toolCalls, operations, cost] = await Promise.all([
        listModelCalls(db, { conversationId: id, limit: MOST_CALLS }),
        listToolCalls(db, id, MOST_CALLS),
        listOperations(db, id, MOST_CALLS),
        costOfConversation(db, id),
      ]);
      return { model_calls: modelCalls, tool_calls: toolCalls, operations, cost };
    },
  );

  endpoint(
    api,
    'GET /conversations/:id/scenario',
    {
      summary: 'Export a conversation as a scenario',
      params: byId,
      query: scenarioQuery,
      response: z.string(),
      contentType: 'application/yaml',
    },
    async ({ params, query }) =>
      mask.apply(await exportConversation(db, await conversationOf(params.id), query.with_assertions)),
  );
}

import { z } from 'zod';
import { timestamp } from '../shapes.ts';

const textOrNull = z.string().nullable();

export const channelsAnswer = z.object({
  channels: z.array(
    z.object({
      assistant: z.string(),
      channel: z.string(),
      status: z.enum(['connecting', 'up', 'down']),
      detail: z.string().optional(),
    }),
  ),
});

const usageFigures = z.object({
  total_usd: z.number().nullable().describe('The sum of the calls whose price is known'),
  calls: z.number(),
  failed_calls: z.number(),
  unpriced_calls: z.number(),
  input_tokens: z.number(),
  output_tokens: z.number(),
  cache_read_tokens: z.number(),
  cache_write_tokens: z.number(),
  cache_hit_rate: z.number().nullable(),
});
export const usageAnswer = usageFigures.extend({
  total_usd: z.number(),
  by_day: z.array(usageFigures.extend({ day: z.string().nullish() })),
  by_assistant: z.array(usageFigures.extend({ assistant: z.string().nullish() })),
  by_model: z.array(usageFigures.extend({ model: z.string().nullish() })),
  by_tier: z.array(usageFigures.extend({ tier: z.string().nullish() })),
  by_conversation: z.array(usageFigures.extend({ conversation: z.string().nullish() })),
});

export const knowledgeAnswer = z.object({
  sources: z.array(
    z.object({
      project: z.string(),
      source: z.string(),
      passages: z.number(),
      error: textOrNull,
      synced_at: timestamp,
    }),
  ),
  passages: z.number(),
  vector_search: z.enum(['pgvector', 'exact']).nullable(),
  embedded: z.record(z.string(), z.number()),
  to_embed: z.number().describe('Passages that the embedding model has yet to do, and that only keywords find'),
});

export const passagesAnswer = z.object({
  passages: z.array(z.object({ source: z.string(), heading: z.string(), text: z.string(), match: z.number() })),
});

export const refusalsAnswer = z.object({
  refusals: z.array(
    z.object({
      assistant: z.string(),
      channel: z.string(),
      sender: z.string(),
      reason: z.string(),
      count: z.number(),
      last_at: timestamp,
    }),
  ),
});

export const pluginsAnswer = z.object({
  plugins: z.array(
    z.object({
      name: z.string(),
      type: textOrNull,
      version: textOrNull,
      description: textOrNull,
      state: z.enum(['running', 'idle', 'failed', 'disabled', 'skipped']).optional(),
      reason: textOrNull,
    }),
  ),
});

export const mcpServersAnswer = z.object({
  mcp_servers: z.array(
    z.object({
      id: z.string(),
      transport: z.string(),
      state: z.string(),
      reason: textOrNull,
      tools: z.array(z.string()),
      missing: z.array(z.string()),
    }),
  ),
});

export const apiCallsAnswer = z.object({
  api_calls: z.array(
    z.object({
      id: z.string(),
      plugin: z.string(),
      tool: textOrNull,
      method: z.string(),
      url: z.string(),
      status: z.number().nullable(),
      error: textOrNull,
      conversation_id: textOrNull,
      sender_id: textOrNull,
      duration_ms: z.number().nullable(),
      created_at: timestamp,
    }),
  ),
});

import { z } from 'zod';
import type { JsonObject } from '../../sdk/json.ts';
import type { ToolContext } from '../../sdk/tool.ts';

// One line of JSON a message, over the guest's standard streams. The gateway sends a job; the guest may make requests,
// which are answered by their ids, and ends with one outcome. Nothing that the guest writes is trusted.

export interface Job {
  plugin: { name: string; folder: string };
  /** Left out: the guest is to describe the plugin's tools. */
  call?: {
    tool: string;
    input: JsonObject;
    hasNotes: boolean;
    timeoutMs: number;
    facts: Pick<
      ToolContext,
      'assistant' | 'conversation' | 'sender' | 'settings' | 'pluginSettings' | 'idempotencyKey'
    >;
  };
}

export interface Answer {
  id: number;
  value?: unknown;
  error?: string;
}

const text = z.string();
const headers = z.record(text, text);

const request = z.discriminatedUnion('to', [
  z.object({
    to: z.literal('log'),
    level: z.enum(['debug', 'info', 'warn', 'error']),
    fields: z.json(),
    message: text,
  }),
  z.object({
    to: z.literal('logApiCall'),
    call: z.object({
      method: text,
      url: text,
      status: z.number().optional(),
      durationMs: z.number().optional(),
      error: text.optional(),
    }),
  }),
  z.object({
    to: z.literal('say'),
    markdown: text,
    files: z.array(z.object({ name: text, mediaType: text, data: z.base64() })),
  }),
  z.object({ to: z.literal('handOver'), reason: text }),
  z.object({ to: z.literal('searchKnowledge'), query: text, limit: z.number() }),
  z.object({ to: z.literal('listNotes') }),
  z.object({ to: z.literal('setNote'), topic: text, text }),
  z.object({ to: z.literal('deleteNote'), topic: text }),
  z.object({ to: z.literal('fetch'), method: text, url: text, headers, body: z.base64().optional() }),
]);

export const fetched = z.object({ status: z.number(), headers, body: z.base64().nullable() });

export const guestMessage = z.discriminatedUnion('type', [
  z.object({ type: z.literal('request'), id: z.number(), request }),
  z.object({ type: z.literal('done'), value: z.json() }),
  z.object({ type: z.literal('failed'), message: text }),
]);

export type GuestRequest = z.output<typeof request>;
export type GuestMessage = z.output<typeof guestMessage>;

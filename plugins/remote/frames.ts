import { z } from 'zod';
import { parseJson } from '../_model-api/parse-json.ts';

// What a provider may send. Keys that are not known are dropped, so that the protocol can grow.

const name = z.string().min(1).max(200);
const capabilities = z.array(name).max(50).optional();
/** Only ever shown, so one that cannot be is left out, and costs the provider nothing. */
const note = z.string().max(1000).optional().catch(undefined);
const tokens = z.int().min(1);
const price = z.number().min(0);

const model = z.object({
  id: name,
  name: name.optional(),
  contextWindow: tokens.optional(),
  maxOutputTokens: tokens.optional(),
  capabilities,
  supportsTools: z.boolean().optional(),
  prices: z
    .object({ input: price, output: price, cacheRead: price.optional(), cacheWrite: price.optional() })
    .optional(),
});

const configField = z.object({
  key: name,
  label: name.optional(),
  type: z.enum(['string', 'password', 'number', 'url']).default('string'),
  required: z.boolean().optional(),
  placeholder: note,
  description: note,
});

export const registration = z.object({
  providerId: name,
  name,
  models: z.array(model).max(1000).default([]),
  capabilities,
  requiresKey: z.boolean().optional(),
  supportsLogin: z.boolean().optional(),
  configFields: z.array(configField).max(100).default([]),
});

const requestId = name;
const envelope = z.record(z.string(), z.json());
const failure = z.object({
  message: z.string(),
  code: z.string().or(z.number()).nullish(),
  type: z.string().nullish(),
  retryAfterSeconds: z.number().min(0).nullish(),
});

export const answer = z.discriminatedUnion('type', [
  z.object({ type: z.literal('chunk'), requestId, chunk: envelope }),
  z.object({ type: z.literal('reply'), requestId, response: envelope.default({}) }),
  z.object({ type: z.literal('error'), requestId, error: failure }),
  z.object({ type: z.literal('working'), requestId }),
]);

const frame = z.discriminatedUnion('type', [
  z.object({ type: z.literal('register'), manifest: registration }),
  z.object({ type: z.literal('unregister'), providerId: name }),
  z.object({ type: z.literal('ping') }),
  ...answer.options,
]);

export const question = z.object({
  type: z.enum(['completion', 'stream', 'login', 'status', 'logout']),
  requestId,
  options: z.record(z.string(), z.unknown()),
});

export type Registration = z.infer<typeof registration>;
export type Answer = z.infer<typeof answer>;
export type Question = z.infer<typeof question>;

const MAX_DEPTH = 50;

function nestsWithin(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return levels > 0 && Object.values(value).every((item) => nestsWithin(item, levels - 1));
}

/** The frame, or what is wrong with it. */
export function readFrame(text: string): z.infer<typeof frame> | { type: 'unreadable'; fault: string } {
  const value = parseJson(text);
  if (value === undefined) return { type: 'unreadable', fault: 'A frame is not JSON' };
  if (!nestsWithin(value, MAX_DEPTH)) return { type: 'unreadable', fault: `A frame nests over ${MAX_DEPTH} levels` };
  const { data, error } = frame.safeParse(value);
  const [issue] = error?.issues ?? [];
  return data ?? { type: 'unreadable', fault: `${['frame', ...(issue?.path ?? [])].join('.')}: ${issue?.message}` };
}

/** "My LLM", "my_llm" and "my-llm" are one id. */
export const normaliseId = (id: string): string =>
  id
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

/** Stands in for the answer of a provider that can no longer give one. */
export const brokenOff = (requestId: string, message: string): Answer => ({
  type: 'error',
  requestId,
  error: { message, code: 503 },
});

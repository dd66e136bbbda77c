import type { Message, UserBlock } from 'switchboard/sdk';
import { z } from 'zod';
import { type Prompt, refuseIf } from './dialect.ts';
import {
  checkHistory,
  imageFromUrl,
  inputFromArguments,
  merged,
  objectSchema,
  resultFromOutput,
  toolName,
} from './history.ts';

/** What the server remembers of a reasoning item that it gave out. */
export interface Reasoning {
  thinking: string;
  encrypted: string;
  /** The items that came after it in the same response. */
  partnerIds: string[];
}

const callId = z.string().min(1).max(64);
const stored = { id: z.string().optional(), status: z.string().optional() };
const userPart = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('input_text'), text: z.string() }),
  z.strictObject({ type: z.literal('input_image'), image_url: z.string(), detail: z.string() }),
]);
const item = z.union([
  z.strictObject({
    type: z.literal('message').default('message'),
    role: z.literal('user'),
    content: z.array(userPart),
  }),
  z.strictObject({
    type: z.literal('message').default('message'),
    role: z.literal('assistant'),
    content: z.string().or(z.array(z.object({ type: z.literal('output_text'), text: z.string() }))),
    phase: z.enum(['commentary', 'final_answer']).nullish(),
    ...stored,
  }),
  z.strictObject({
    type: z.literal('function_call'),
    call_id: callId,
    name: toolName,
    arguments: z.string(),
    ...stored,
  }),
  z.strictObject({ type: z.literal('function_call_output'), call_id: callId, output: z.string() }),
  z.strictObject({
    type: z.literal('reasoning'),
    id: z.string(),
    summary: z.array(z.object({ type: z.literal('summary_text'), text: z.string() })),
    encrypted_content: z.string().nullish(),
  }),
]);
type Item = z.infer<typeof item>;

const tool = z.strictObject({
  type: z.literal('function'),
  name: toolName,
  description: z.string(),
  parameters: objectSchema.extend({ properties: z.looseObject({}) }),
  strict: z.literal(false),
});
const schema = z.strictObject({
  model: z.string(),
  store: z.literal(false),
  stream: z.boolean().default(false),
  instructions: z.string().default(''),
  input: z.array(item),
  max_output_tokens: z.int().min(16).max(128_000),
  tools: z.array(tool).min(1).default([]),
  tool_choice: z.enum(['auto', 'none']).optional(),
  reasoning: z.strictObject({ effort: z.enum(['low', 'medium', 'high', 'xhigh']) }).optional(),
  include: z.array(z.literal('reasoning.encrypted_content')).optional(),
  prompt_cache_key: z.string().max(64).optional(),
});

function checkReasoning(items: Item[], known: ReadonlyMap<string, Reasoning>): void {
  const ids = items.map((item) => ('id' in item ? item.id : undefined));
  for (const [index, item] of items.entries()) {
    if (item.type !== 'reasoning') continue;
    const reasoning = known.get(item.id);
    refuseIf(!item.encrypted_content, `Item with id '${item.id}' not found.`);
    refuseIf(item.encrypted_content !== reasoning?.encrypted, `The encrypted content of ${item.id} is not valid.`);
    const next = ids[index + 1];
    refuseIf(!next || next !== reasoning?.partnerIds[0], `Item '${item.id}' came without the item that followed it.`);
  }
  for (const [id, { partnerIds }] of known) {
    const orphan = ids.includes(id) ? undefined : partnerIds.find((partner) => ids.includes(partner));
    refuseIf(orphan, `Item '${orphan}' came without its reasoning item '${id}'.`);
  }
}

function toMessage(item: Item, known: ReadonlyMap<string, Reasoning>): Message {
  if (item.type === 'reasoning') {
    const thinking = known.get(item.id)?.thinking ?? '';
    return { role: 'assistant', content: [{ type: 'thinking', thinking, signature: item.id }] };
  }
  if (item.type === 'function_call') {
    const input = inputFromArguments(item.arguments);
    return { role: 'assistant', content: [{ type: 'tool_use', id: item.call_id, name: item.name, input }] };
  }
  if (item.type === 'function_call_output') {
    return { role: 'user', content: [resultFromOutput(item.call_id, item.output)] };
  }
  if (item.role === 'assistant') {
    const parts = typeof item.content === 'string' ? [{ text: item.content }] : item.content;
    return { role: 'assistant', content: parts.map(({ text }) => ({ type: 'text', text })) };
  }
  const content = item.content.map(
    (part): UserBlock =>
      part.type === 'input_text' ? { type: 'text', text: part.text } : imageFromUrl(part.image_url),
  );
  return { role: 'user', content };
}

export function readResponsesRequest(body: unknown, known: ReadonlyMap<string, Reasoning>): Prompt {
  const request = schema.parse(body);
  refuseIf(request.model.startsWith('gpt-4') && (request.reasoning || request.include), 'this model does not reason');
  refuseIf(request.tool_choice && request.tools.length === 0, 'tool_choice needs tools');
  checkReasoning(request.input, known);
  const messages = merged(request.input.map((item) => toMessage(item, known)));
  checkHistory(messages);
  return {
    model: request.model,
    system: request.instructions,
    messages,
    tools: request.tools.map(({ name, description, parameters }) => ({ name, description, input_schema: parameters })),
    toolChoice: request.tool_choice === 'none' ? 'none' : undefined,
    stream: request.stream,
  };
}

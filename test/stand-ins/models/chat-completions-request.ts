import type { AssistantBlock, Message, UserBlock } from 'switchboard/sdk';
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

const callId = z.string().min(1).max(40);
const part = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('text'), text: z.string() }),
  z.strictObject({ type: z.literal('image_url'), image_url: z.strictObject({ url: z.string() }) }),
]);
const call = z.strictObject({
  id: callId,
  type: z.literal('function'),
  function: z.strictObject({ name: toolName, arguments: z.string() }),
});
const message = z.discriminatedUnion('role', [
  z.strictObject({ role: z.literal('system'), content: z.string() }),
  z.strictObject({ role: z.literal('user'), content: z.string().or(z.array(part)) }),
  z.strictObject({ role: z.literal('tool'), tool_call_id: callId, content: z.string() }),
  z.strictObject({
    role: z.literal('assistant'),
    content: z.string().nullish(),
    reasoning: z.string().optional(),
    reasoning_content: z.string().optional(),
    tool_calls: z.array(call).min(1).default([]),
  }),
]);
const tool = z.strictObject({
  type: z.literal('function'),
  function: z.strictObject({ name: toolName, description: z.string(), parameters: objectSchema }),
});
const schema = z.strictObject({
  model: z.string(),
  messages: z.array(message),
  max_tokens: z.int().min(1),
  stream: z.boolean().default(false),
  stream_options: z.strictObject({ include_usage: z.boolean() }).optional(),
  tools: z.array(tool).min(1).default([]),
  tool_choice: z.enum(['auto', 'none']).optional(),
  reasoning_effort: z.enum(['low', 'medium', 'high']).optional(),
});

/** Text blocks travel as one string. The gateway's tags show where most of them met. */
const BLOCK_BOUNDARY = /\n\n(?=<(?:context|summary|file|from)>)|(?<=<\/(?:context|summary|file)>)\n\n/;

function userBlocks(content: string | z.infer<typeof part>[]): UserBlock[] {
  if (typeof content === 'string') return content.split(BLOCK_BOUNDARY).map((text) => ({ type: 'text', text }));
  return content.map((part) => (part.type === 'text' ? part : imageFromUrl(part.image_url.url)));
}

function toMessage(sent: z.infer<typeof message>): Message {
  if (sent.role === 'tool') return { role: 'user', content: [resultFromOutput(sent.tool_call_id, sent.content)] };
  refuseIf(sent.role === 'system', 'a system message must come first');
  if (sent.role !== 'assistant') return { role: 'user', content: userBlocks(sent.content) };
  const content: AssistantBlock[] = [];
  const thinking = sent.reasoning ?? sent.reasoning_content;
  if (thinking) content.push({ type: 'thinking', thinking, signature: '' });
  if (sent.content) content.push({ type: 'text', text: sent.content });
  for (const { id, function: called } of sent.tool_calls) {
    content.push({ type: 'tool_use', id, name: called.name, input: inputFromArguments(called.arguments) });
  }
  return { role: 'assistant', content };
}

export function readChatRequest(body: unknown): Prompt {
  const request = schema.parse(body);
  refuseIf(request.tool_choice && request.tools.length === 0, 'tool_choice needs tools');
  refuseIf(request.stream_options && !request.stream, 'stream_options needs stream');
  const [first] = request.messages;
  const system = first?.role === 'system' ? first.content : undefined;
  const messages = merged(request.messages.slice(system === undefined ? 0 : 1).map(toMessage));
  checkHistory(messages);
  return {
    model: request.model,
    system: system ?? '',
    messages,
    tools: request.tools.map(({ function: { parameters, ...tool } }) => ({ ...tool, input_schema: parameters })),
    toolChoice: request.tool_choice === 'none' ? 'none' : undefined,
    stream: request.stream,
  };
}

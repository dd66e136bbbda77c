import { createHash } from 'node:crypto';
import type { Message } from 'switchboard/sdk';
import { z } from 'zod';
import { checkSearches, isSearch, searchCall, searchResult, searchTool } from './anthropic-search.ts';
import { type Prompt, refuseIf } from './dialect.ts';
import { checkHistory, jsonObject, mediaType, merged, objectSchema, toolName } from './history.ts';

const cacheable = { cache_control: z.strictObject({ type: z.literal('ephemeral') }).optional() };
const unmarked = <T extends { cache_control?: unknown }>({ cache_control: _, ...rest }: T) => rest;
const toolId = z.string().regex(/^[\w-]+$/);

const text = z.strictObject({ type: z.literal('text'), text: z.string().regex(/\S/), ...cacheable });
const source = z.strictObject({ type: z.literal('base64'), media_type: mediaType, data: z.base64().min(1) });
const userBlock = z.discriminatedUnion('type', [
  text.transform(unmarked),
  z.strictObject({ type: z.literal('image'), source, ...cacheable }).transform(unmarked),
  z
    .strictObject({
      type: z.literal('tool_result'),
      tool_use_id: toolId,
      content: z.string(),
      is_error: z.boolean().optional(),
      ...cacheable,
    })
    .refine((result) => result.content || !result.is_error, 'an error result must have content')
    .transform(unmarked),
]);
const assistantBlock = z.discriminatedUnion('type', [
  text.transform(unmarked),
  z
    .strictObject({ type: z.literal('tool_use'), id: toolId, name: toolName, input: jsonObject, ...cacheable })
    .transform(unmarked),
  z.strictObject({ type: z.literal('thinking'), thinking: z.string(), signature: z.string() }),
  z.strictObject({ type: z.literal('redacted_thinking'), data: z.string() }),
  searchCall,
  searchResult,
]);
const tool = z
  .strictObject({
    name: toolName,
    description: z.string(),
    input_schema: objectSchema,
    defer_loading: z.boolean().optional(),
    ...cacheable,
  })
  .refine((sent) => !(sent.defer_loading && sent.cache_control), 'a deferred tool cannot have cache_control');

const schema = z.strictObject({
  model: z.string(),
  max_tokens: z.int().min(1).max(128_000),
  stream: z.boolean().default(false),
  system: z.array(text).default([]),
  messages: z.array(
    z.discriminatedUnion('role', [
      z.strictObject({ role: z.literal('user'), content: z.array(userBlock).min(1) }),
      z.strictObject({ role: z.literal('assistant'), content: z.array(assistantBlock).min(1) }),
    ]),
  ),
  tools: z
    .array(z.union([tool.transform(unmarked), searchTool]))
    .min(1)
    .default([]),
  tool_choice: z.strictObject({ type: z.enum(['auto', 'none']) }).optional(),
  thinking: z
    .discriminatedUnion('type', [
      z.strictObject({ type: z.literal('adaptive') }),
      z.strictObject({ type: z.literal('enabled'), budget_tokens: z.int().min(1024) }),
    ])
    .optional(),
  output_config: z.strictObject({ effort: z.enum(['low', 'medium', 'high', 'xhigh', 'max']) }).optional(),
});

const digest = (value: unknown) => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);
const isThinking = (block: { type: string }) => block.type.endsWith('thinking');

/** Covers the block's own text, then everything ahead of it but earlier thinking, which may be removed. */
export function signThinking(thinking: string, { system, tools }: Prompt, earlier: Message[]): string {
  const history = earlier.map(({ content }) => content.filter((block) => !isThinking(block)));
  return `${digest(thinking)}.${digest([system, tools, history])}`;
}

function checkThinking(request: z.infer<typeof schema>, prompt: Prompt): void {
  const { model, thinking } = request;
  refuseIf(model.includes('-4-5') && (thinking?.type === 'adaptive' || request.output_config), 'no adaptive thinking');
  if (thinking?.type === 'enabled') {
    refuseIf(!/-4-[56]/.test(model), 'thinking.budget_tokens is not supported by this model');
    refuseIf(thinking.budget_tokens >= request.max_tokens, 'max_tokens must be above thinking.budget_tokens');
    const previous = prompt.messages.at(-2)?.content ?? [];
    const inToolLoop = previous.some((block) => block.type === 'tool_use');
    refuseIf(inToolLoop && !previous.some(isThinking), 'the last assistant message must start with a thinking block');
  }
  for (const [index, { content }] of prompt.messages.entries()) {
    for (const block of content) {
      if (block.type !== 'thinking') continue;
      const expected = signThinking(block.thinking, prompt, prompt.messages.slice(0, index));
      refuseIf(!block.signature.startsWith(digest(block.thinking)), 'Invalid `signature` in `thinking` block');
      refuseIf(block.signature !== expected, `messages.${index}: thinking is bound to a different conversation`);
    }
  }
}

/** `pausedTexts` are the answers that ended in `pause_turn`: only those may be the last message. */
export function readAnthropicRequest(body: unknown, pausedTexts: ReadonlySet<string>): Prompt {
  const request = schema.parse(body);
  const prompt: Prompt = {
    model: request.model,
    system: request.system.map((block) => block.text).join('\n'),
    messages: merged(
      request.messages.map(
        (message): Message =>
          message.role === 'user'
            ? message
            : { ...message, content: message.content.flatMap((block) => (isSearch(block) ? [] : [block])) },
      ),
    ),
    tools: request.tools.filter((sent) => 'input_schema' in sent),
    unloaded: checkSearches(
      request.tools,
      request.messages.flatMap<{ type: string }>(({ content }) => content).filter(isSearch),
    ),
    toolChoice: request.tool_choice?.type === 'none' ? 'none' : undefined,
    stream: request.stream,
  };
  const last = prompt.messages.at(-1)?.content.at(-1);
  checkHistory(prompt.messages, { mayEndOnAssistant: last?.type === 'text' && pausedTexts.has(last.text) });
  checkThinking(request, prompt);
  const usesTools = prompt.messages.some(({ content }) => content.some((block) => block.type === 'tool_use'));
  refuseIf(prompt.tools.length === 0 && (usesTools || request.tool_choice), 'tool blocks and tool_choice need tools');
  refuseIf(JSON.stringify(body).split('"cache_control":').length - 1 > 4, 'at most 4 blocks may have cache_control');
  return prompt;
}

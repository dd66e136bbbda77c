import type { ImageBlock, JsonObject, Message, ToolResultBlock } from 'switchboard/sdk';
import { z } from 'zod';
import { Refusal, refuseIf } from './dialect.ts';

export const toolName = z.string().regex(/^[\w-]{1,64}$/);
export const objectSchema = z.looseObject({ type: z.literal('object') });
export const jsonObject = z.record(z.string(), z.json());
export const mediaType = z.enum(['image/jpeg', 'image/png', 'image/gif', 'image/webp']);

/** Neighbours of one role become one message. */
export function merged(messages: Message[]): Message[] {
  const result: Message[] = [];
  for (const message of structuredClone(messages)) {
    const last = result.at(-1);
    if (last?.role === 'user' && message.role === 'user') last.content.push(...message.content);
    else if (last?.role === 'assistant' && message.role === 'assistant') last.content.push(...message.content);
    else result.push(message);
  }
  return result;
}

/** The rules that hold in every dialect. */
export function checkHistory(messages: Message[], { mayEndOnAssistant = false } = {}): void {
  refuseIf(messages[0]?.role !== 'user', 'messages: the first message must be from the user');
  refuseIf(messages.at(-1)?.role !== 'user' && !mayEndOnAssistant, 'messages: must end with a user message');
  const used = new Set<string>();
  let open: string[] = [];
  for (const [index, { content }] of messages.entries()) {
    const at = `messages.${index}`;
    refuseIf(content.length === 0, `${at}: content is empty`);
    const calls: string[] = [];
    for (const block of content) {
      if (block.type === 'tool_result') {
        refuseIf(!open.includes(block.tool_use_id), `${at}: tool_result ${block.tool_use_id} answers no tool_use`);
        open = open.filter((id) => id !== block.tool_use_id);
        continue;
      }
      refuseIf(open.length > 0, `${at}: tool_use ${open} has no tool_result at the head of the next message`);
      refuseIf(block.type === 'text' && !block.text.trim(), `${at}: text must not be blank`);
      if (block.type !== 'tool_use') continue;
      refuseIf(used.has(block.id), `${at}: tool_use id ${block.id} is used twice`);
      used.add(block.id);
      calls.push(block.id);
    }
    refuseIf(open.length > 0, `${at}: tool_use ${open} has no tool_result`);
    open = calls;
  }
}

export function imageFromUrl(url: string): ImageBlock {
  const [, type, data] = /^data:([^;]+);base64,(.+)$/.exec(url) ?? [];
  if (!data) throw new Refusal('an image must be a base64 data URL');
  return { type: 'image', source: { type: 'base64', media_type: mediaType.parse(type), data } };
}

export function inputFromArguments(json: string): JsonObject {
  try {
    return jsonObject.parse(JSON.parse(json));
  } catch {
    throw new Refusal(`tool call arguments are not a JSON object: ${json}`);
  }
}

/** OpenAI's APIs have no error flag on a result, so the plugins write it as a prefix. */
export function resultFromOutput(id: string, output: string): ToolResultBlock {
  const content = output.replace(/^Error: /, '');
  return { type: 'tool_result', tool_use_id: id, content, ...(content !== output && { is_error: true }) };
}

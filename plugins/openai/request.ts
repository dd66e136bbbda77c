import { createHash } from 'node:crypto';
import type OpenAI from 'openai';
import type { AssistantBlock, ModelRequest, UserBlock } from 'switchboard/sdk';
import { dataUrl, resultText } from '../_model-api/history.ts';
import { caches, effort } from '../_model-api/request.ts';
import { replayedItems } from './replay.ts';

type Item = OpenAI.Responses.ResponseInputItem;

const MIN_OUTPUT_TOKENS = 16;
const MAX_CACHE_KEY_LENGTH = 64;
/** The endpoint of subscriptions refuses `max_output_tokens`. */
const TAKES_NO_OUTPUT_LIMIT = /\/backend-api\/codex\/?$/;

function userItems(blocks: UserBlock[]): Item[] {
  const items: Item[] = [];
  const content: OpenAI.Responses.ResponseInputContent[] = [];
  for (const block of blocks) {
    if (block.type === 'text') content.push({ type: 'input_text', text: block.text });
    else if (block.type === 'image') content.push({ type: 'input_image', image_url: dataUrl(block), detail: 'auto' });
    else items.push({ type: 'function_call_output', call_id: block.tool_use_id, output: resultText(block) });
  }
  return content.length > 0 ? [...items, { role: 'user', content }] : items;
}

function assistantItems(blocks: AssistantBlock[], withPhase: boolean): Item[] {
  const phase = blocks.some((block) => block.type === 'tool_use') ? 'commentary' : 'final_answer';
  return blocks.flatMap((block): Item[] => {
    if (block.type === 'text') return [{ role: 'assistant', content: block.text, ...(withPhase && { phase }) }];
    if (block.type !== 'tool_use') return [];
    return [{ type: 'function_call', call_id: block.id, name: block.name, arguments: JSON.stringify(block.input) }];
  });
}

function shortened(cacheKey: string): string {
  return cacheKey.length > MAX_CACHE_KEY_LENGTH ? createHash('sha256').update(cacheKey).digest('hex') : cacheKey;
}

export function toParams(request: ModelRequest): Omit<OpenAI.Responses.ResponseCreateParamsNonStreaming, 'stream'> {
  const { model, system, cacheKey, toolChoice } = request;
  const reasons = model.capabilities?.thinking !== undefined;
  const level = effort(request);
  // Strict mode would make every property required.
  const tools = request.tools.map(({ name, description, input_schema }): OpenAI.Responses.FunctionTool => {
    return { type: 'function', name, description, parameters: input_schema, strict: false };
  });
  return {
    model: model.id,
    store: false,
    ...(!TAKES_NO_OUTPUT_LIMIT.test(request.oauth?.baseUrl ?? '') && {
      max_output_tokens: Math.max(request.maxTokens, MIN_OUTPUT_TOKENS),
    }),
    ...(system && { instructions: system }),
    ...(tools.length > 0 && { tools, tool_choice: toolChoice }),
    ...(reasons && { include: ['reasoning.encrypted_content'] }),
    ...(level && { reasoning: { effort: level } }),
    ...(cacheKey && caches(request) && { prompt_cache_key: shortened(cacheKey) }),
    input: request.messages.flatMap(({ role, content }) =>
      role === 'user' ? userItems(content) : (replayedItems(content) ?? assistantItems(content, reasons)),
    ),
  };
}

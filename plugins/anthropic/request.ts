import type Anthropic from '@anthropic-ai/sdk';
import type { Message, ModelRequest } from 'switchboard/sdk';
import { isThinking, withoutThinking } from '../_model-api/history.ts';
import { caches, effort } from '../_model-api/request.ts';
import { searchHint, searchIn, splitTools, withSearches } from './tool-search.ts';

type Params = Omit<Anthropic.MessageCreateParamsNonStreaming, 'stream'>;

const MIN_BUDGET = 1024;
/** Thinking counts toward `max_tokens`, so this much is kept for the answer. */
const ANSWER_RESERVE = 1024;

const isThought = (block: Message['content'][number]) => isThinking(block) && !searchIn(block);

function thinkingBudget({ model, thinkingBudget, maxTokens, messages }: ModelRequest): number | undefined {
  if (model.capabilities?.thinking !== 'budget' || !thinkingBudget) return undefined;
  // The API will not start thinking in the middle of a tool loop, as after a failover.
  const previous = messages.findLast((message) => message.role === 'assistant')?.content ?? [];
  if (previous.some((block) => block.type === 'tool_use') && !previous.some(isThought)) return undefined;
  const budget = Math.min(Math.max(thinkingBudget, MIN_BUDGET), maxTokens - ANSWER_RESERVE);
  return budget >= MIN_BUDGET ? budget : undefined;
}

/** Never `disabled`, which the newest models refuse. */
function thinkingParams(request: ModelRequest): Pick<Params, 'thinking' | 'output_config'> {
  const budget = thinkingBudget(request);
  if (budget) return { thinking: { type: 'enabled', budget_tokens: budget } };
  const level = effort(request);
  if (!level) return {};
  return { output_config: { effort: level }, ...(request.thinkingBudget ? { thinking: { type: 'adaptive' } } : {}) };
}

function markLast<Block extends object>(blocks: Block[]): Block[] {
  return blocks.map((block, index) =>
    index === blocks.length - 1 ? { ...block, cache_control: { type: 'ephemeral' } } : block,
  );
}

/**
 * Marks the last two user messages. The API looks only 20 blocks back from a mark, so the earlier one, which is where
 * the previous request ended, keeps the cache in reach after a step with many tool calls.
 */
function markHistory(messages: Message[]): Message[] {
  const marked = messages.filter((message) => message.role === 'user').slice(-2);
  return messages.map((message) =>
    message.role === 'user' && marked.includes(message) ? { ...message, content: markLast(message.content) } : message,
  );
}

export function toParams(request: ModelRequest): Params {
  const { model, toolChoice } = request;
  const thinking = thinkingParams(request);
  const thinkingIsOff = model.capabilities?.thinking === 'budget' && !thinking.thinking;
  const messages = thinkingIsOff ? withoutThinking(request.messages, isThought) : request.messages;
  const { loaded, deferred } = splitTools(request);
  const text = request.system + searchHint(deferred);
  const system: Anthropic.TextBlockParam[] = [{ type: 'text', text }];
  const cached = caches(request);
  return {
    model: model.id,
    max_tokens: request.maxTokens,
    ...(text.trim() !== '' && { system: cached ? markLast(system) : system }),
    // A deferred tool is no part of the prefix, and may not be marked.
    ...(loaded.length > 0 && { tools: [...(cached ? markLast(loaded) : loaded), ...deferred] }),
    ...(loaded.length > 0 && toolChoice && { tool_choice: { type: toolChoice } }),
    ...thinking,
    messages: withSearches(cached ? markHistory(messages) : messages, deferred.length > 0),
  };
}

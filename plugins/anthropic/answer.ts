import type Anthropic from '@anthropic-ai/sdk';
import type { AssistantBlock, ModelRequest, Usage } from 'switchboard/sdk';
import type { Answer } from '../_model-api/response.ts';
import { toolUse } from '../_model-api/tool-call.ts';
import { keepSearch } from './tool-search.ts';

/** One response. A paused one is only a part of the answer. */
export interface Part extends Answer {
  paused: boolean;
}

const NO_USAGE: Usage = { inputTokens: 0, outputTokens: 0, cacheReadTokens: 0, cacheWriteTokens: 0 };

const CUT_SHORT: Partial<Record<Anthropic.StopReason, Answer['cutShort']>> = {
  max_tokens: 'max_tokens',
  model_context_window_exceeded: 'max_tokens',
  refusal: 'refusal',
};

/** A stream's counts are running totals, and it may leave out those that have not changed. */
function updated(usage: Usage, counts: Partial<Anthropic.MessageDeltaUsage> = {}): Usage {
  return {
    inputTokens: counts.input_tokens ?? usage.inputTokens,
    outputTokens: counts.output_tokens ?? usage.outputTokens,
    cacheReadTokens: counts.cache_read_input_tokens ?? usage.cacheReadTokens,
    cacheWriteTokens: counts.cache_creation_input_tokens ?? usage.cacheWriteTokens,
  };
}

/** Keeps only the fields that may be sent back. */
function toBlocks(block: Anthropic.ContentBlock, streamedJson?: string): AssistantBlock[] {
  switch (block.type) {
    case 'text':
      return [{ type: 'text', text: block.text }];
    case 'thinking':
      // Without a signature it was cut off, and the API would refuse it.
      return block.signature ? [{ type: 'thinking', thinking: block.thinking, signature: block.signature }] : [];
    case 'redacted_thinking':
      return [{ type: 'redacted_thinking', data: block.data }];
    case 'tool_use':
      return [toolUse({ ...block, json: streamedJson || JSON.stringify(block.input ?? {}) })];
    case 'server_tool_use':
      return keepSearch({
        ...block,
        input: streamedJson ? toolUse({ ...block, json: streamedJson }).input : block.input,
      });
    case 'tool_search_tool_result':
      return keepSearch(block);
    default:
      return [];
  }
}

function toPart(blocks: AssistantBlock[], usage: Usage, stopReason: Anthropic.StopReason): Part {
  return { blocks, usage, cutShort: CUT_SHORT[stopReason], paused: stopReason === 'pause_turn' };
}

export function readMessage(message: Anthropic.Message): Part | undefined {
  if (!message.stop_reason) return undefined;
  const blocks = message.content.flatMap((block) => toBlocks(block));
  return toPart(blocks, updated(NO_USAGE, message.usage), message.stop_reason);
}

export async function readStream(
  events: AsyncIterable<Anthropic.RawMessageStreamEvent>,
  { onText }: ModelRequest,
): Promise<Part | undefined> {
  const drafts = new Map<number, { block: Anthropic.ContentBlock; json: string }>();
  let usage = NO_USAGE;
  let stopReason: Anthropic.StopReason | null = null;

  for await (const event of events) {
    if (event.type === 'message_start') usage = updated(usage, event.message.usage);
    if (event.type === 'content_block_start') drafts.set(event.index, { block: event.content_block, json: '' });
    if (event.type === 'message_delta') {
      usage = updated(usage, event.usage);
      stopReason = event.delta.stop_reason ?? stopReason;
    }
    if (event.type !== 'content_block_delta') continue;

    const { delta } = event;
    const draft = drafts.get(event.index);
    if (!draft) continue;
    const { block } = draft;
    if (delta.type === 'input_json_delta') draft.json += delta.partial_json;
    if (delta.type === 'thinking_delta' && block.type === 'thinking') block.thinking += delta.thinking;
    if (delta.type === 'signature_delta' && block.type === 'thinking') block.signature = delta.signature;
    if (delta.type === 'text_delta' && block.type === 'text') {
      block.text += delta.text;
      onText?.(delta.text);
    }
  }

  if (!stopReason) return undefined;
  const blocks = [...drafts.values()].flatMap(({ block, json }) => toBlocks(block, json));
  return toPart(blocks, usage, stopReason);
}

/** A paused answer and what followed it, as one. */
export function joined(first: Part, next: Part): Part {
  const sum = (key: keyof Usage) => (first.usage[key] ?? 0) + (next.usage[key] ?? 0);
  const usage = {
    inputTokens: sum('inputTokens'),
    outputTokens: sum('outputTokens'),
    cacheReadTokens: sum('cacheReadTokens'),
    cacheWriteTokens: sum('cacheWriteTokens'),
  };
  return { ...next, blocks: [...first.blocks, ...next.blocks], usage };
}

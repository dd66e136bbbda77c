import { type AssistantBlock, type ModelRequest, type ModelResponse, modelResponse, type Usage } from 'switchboard/sdk';

export interface Answer {
  blocks: AssistantBlock[];
  usage: Usage;
  /** Why the answer was stopped, unless the model ended it itself. */
  cutShort?: 'max_tokens' | 'refusal';
}

/** Calls count only in an answer that the model finished, and only where it was allowed to make them. */
export function toResponse(request: ModelRequest, { blocks, usage, cutShort }: Answer): ModelResponse {
  const mayCall = !cutShort && request.toolChoice !== 'none' && request.tools.length > 0;
  const kept = blocks.filter((block) => {
    if (block.type === 'tool_use') return mayCall;
    return block.type !== 'text' || block.text.trim() !== '';
  });
  return modelResponse(kept, { model: request.model.id, usage, stopReason: cutShort });
}

/** OpenAI's APIs count cached tokens inside the input. */
export function usageFromTotals(
  input: number,
  output: number,
  cache?: { cached_tokens?: number | null; cache_write_tokens?: number | null } | null,
): Usage {
  const cacheReadTokens = cache?.cached_tokens ?? 0;
  const cacheWriteTokens = cache?.cache_write_tokens ?? 0;
  const inputTokens = Math.max(0, input - cacheReadTokens - cacheWriteTokens);
  return { inputTokens, outputTokens: output, cacheReadTokens, cacheWriteTokens };
}

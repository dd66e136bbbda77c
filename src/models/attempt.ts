import { calculateCost } from '../sdk/cost.ts';
import { asSwitchboardError, SwitchboardError } from '../sdk/errors.ts';
import type { ModelRequest, ModelResponse, Provider, Usage } from '../sdk/provider.ts';
import { withDeadline } from '../time/deadline.ts';
import { estimateTokens, type PromptSize } from './tokens.ts';

/** Providers keep their own, shorter timeouts. This one is for a plugin that keeps none. */
const LONGEST_CALL_MS = 900_000;

export type Attempt = ({ response: ModelResponse; error?: undefined } | { error: SwitchboardError }) & {
  usage: Required<Usage>;
  /** Undefined: not known. */
  costUsd: number | undefined;
  latencyMs: number;
};

/** One request to one provider. It never throws: an abort, too, is its error. */
export async function attempt(
  provider: Provider | undefined,
  request: ModelRequest,
  { tokens, cached = 0 }: PromptSize,
): Promise<Attempt> {
  const startedAt = performance.now();
  let isOpen = true;
  let written = '';
  const write = (text: string) => {
    // A provider that has been given up on must not go on writing.
    if (!isOpen) return;
    written += text;
    request.onText?.(text);
  };
  const onText = request.onText && write;
  const measured = (usage: Required<Usage>, costUsd: number | undefined) => ({
    usage,
    costUsd: Number.isFinite(costUsd) ? costUsd : undefined,
    latencyMs: Math.round(performance.now() - startedAt),
  });
  const wasAbortedBefore = request.signal.aborted;
  try {
    if (!provider) throw new SwitchboardError('not_found', 'The provider is not running');
    const response = await withDeadline((signal) => provider.createMessage({ ...request, onText, signal }), {
      signal: request.signal,
      timeoutMs: LONGEST_CALL_MS,
      timeoutError: () => new SwitchboardError('timeout', 'The model did not answer', { retryable: true }),
    });
    const usage = counted(response.usage);
    const cost = provider.calculateCost?.(request.model, usage) ?? calculateCost(request.model, usage);
    const facts = measured(usage, cost?.total);
    return response.text?.trim() || response.toolCalls.length > 0
      ? { ...facts, response }
      : { ...facts, error: emptyAnswer(response) };
  } catch (error) {
    // The vendor bills a call that it had begun on, but reports nothing of it, so its usage is reckoned.
    const wasBegun = written !== '' || (request.signal.aborted && !wasAbortedBefore);
    const usage = counted(
      wasBegun
        ? { inputTokens: tokens - cached, cacheReadTokens: cached, outputTokens: estimateTokens(written) }
        : undefined,
    );
    return {
      ...measured(usage, wasBegun ? calculateCost(request.model, usage)?.total : 0),
      error: request.signal.aborted
        ? new SwitchboardError('aborted', 'The call was cut short')
        : asSwitchboardError(error),
    };
  } finally {
    isOpen = false;
  }
}

/** A plugin's figures, as whole numbers that the store can hold. */
export function counted(usage: Usage | undefined): Required<Usage> {
  const count = (tokens = 0) => Math.min(Math.max(Math.round(tokens) || 0, 0), 2 ** 31 - 1);
  return {
    inputTokens: count(usage?.inputTokens),
    outputTokens: count(usage?.outputTokens),
    cacheReadTokens: count(usage?.cacheReadTokens),
    cacheWriteTokens: count(usage?.cacheWriteTokens),
  };
}

function emptyAnswer({ stopReason }: ModelResponse): SwitchboardError {
  if (stopReason === 'refusal') return new SwitchboardError('refused', 'The model declined to answer');
  if (stopReason !== 'max_tokens') {
    return new SwitchboardError('empty_answer', 'The model gave an empty answer', { retryable: true });
  }
  return new SwitchboardError('empty_answer', 'The model ran out of tokens before it had answered', {
    hint: "Raise the assistant's max_tokens.",
  });
}

import { calculateCost } from '../sdk/cost.ts';
import { asSwitchboardError, SwitchboardError } from '../sdk/errors.ts';
import type { ModelRequest, ModelResponse, Provider, Usage } from '../sdk/provider.ts';
import { withDeadline } from '../time/deadline.ts';

/** Providers keep their own, shorter timeouts. This one is for a plugin that keeps none. */
const LONGEST_CALL_MS = 900_000;

export type Attempt = ({ response: ModelResponse; error?: undefined } | { error: SwitchboardError }) & {
  usage: Required<Usage>;
  /** Undefined: not known. */
  costUsd: number | undefined;
  latencyMs: number;
};

/** One request to one provider. It never throws: an abort, too, is its error. */
export async function attempt(provider: Provider | undefined, request: ModelRequest): Promise<Attempt> {
  const startedAt = performance.now();
  let isOpen = true;
  // A provider that has been given up on must not go on writing.
  const onText = request.onText && ((text: string) => isOpen && request.onText?.(text));
  const measured = (usage: Required<Usage>, costUsd: number | undefined) => ({
    usage,
    costUsd,
    latencyMs: Math.round(performance.now() - startedAt),
  });
  try {
    if (!provider) throw new SwitchboardError('not_found', 'The provider is not running');
    const response = await withDeadline((signal) => provider.createMessage({ ...request, onText, signal }), {
      signal: request.signal,
      timeoutMs: LONGEST_CALL_MS,
      timeoutError: () => new SwitchboardError('timeout', 'The model did not answer', { retryable: true }),
    });
    const usage = counted(response.usage);
    const cost = provider.calculateCost?.(request.model, usage) ?? calculateCost(request.model, usage);
    const facts = measured(usage, Number.isFinite(cost?.total) ? cost?.total : undefined);
    return response.text?.trim() || response.toolCalls.length > 0
      ? { ...facts, response }
      : { ...facts, error: emptyAnswer(response) };
  } catch (error) {
    return { ...measured(counted(undefined), 0), error: asSwitchboardError(error) };
  } finally {
    isOpen = false;
  }
}

function counted(usage: Usage | undefined): Required<Usage> {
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
  if (stopReason !== 'max_tokens')
    return new SwitchboardError('empty_answer', 'The model gave an empty answer', { retryable: true });
  return new SwitchboardError('empty_answer', 'The model ran out of tokens before it had answered', {
    hint: "Raise the assistant's max_tokens.",
  });
}

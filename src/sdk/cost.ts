import type { Cost, ModelInfo, Usage } from './provider.ts';

const CACHE_WRITE_FACTOR = 1.25;
const CACHE_READ_FACTOR = 0.1;

/** What a call cost. Undefined if the model's prices are not known, which is not the same as free. */
export function calculateCost({ prices }: Pick<ModelInfo, 'prices'>, usage: Usage): Cost | undefined {
  if (!prices) return undefined;
  const { inputTokens, outputTokens, cacheReadTokens = 0, cacheWriteTokens = 0 } = usage;
  const {
    cacheRead = prices.input * CACHE_READ_FACTOR,
    cacheWrite = prices.input * CACHE_WRITE_FACTOR,
    longPrompt,
  } = prices;
  const factors =
    longPrompt && inputTokens + cacheReadTokens + cacheWriteTokens > longPrompt.aboveTokens
      ? longPrompt
      : { inputFactor: 1, outputFactor: 1 };

  const input =
    ((inputTokens * prices.input + cacheReadTokens * cacheRead + cacheWriteTokens * cacheWrite) * factors.inputFactor) /
    1e6;
  const output = (outputTokens * prices.output * factors.outputFactor) / 1e6;
  return { input, output, total: input + output };
}

import { expect, test } from 'vitest';
import { calculateCost } from './cost.ts';

const prices = { input: 3, output: 15 };

test('a cache write is charged once, at 1.25 times the input price', () => {
  const cost = calculateCost({ prices }, { inputTokens: 3, cacheWriteTokens: 12_304, outputTokens: 550 });
  expect([cost.input, cost.output, cost.total].map((usd) => usd.toFixed(4))).toEqual(['0.0461', '0.0083', '0.0544']);
});

test("a cache read costs a tenth, unless the catalog gives the model's own rates", () => {
  const usage = { inputTokens: 0, outputTokens: 0, cacheReadTokens: 1e6, cacheWriteTokens: 1e6 };
  expect(calculateCost({ prices }, usage).total).toBeCloseTo(0.3 + 3.75, 9);
  expect(calculateCost({ prices: { ...prices, cacheRead: 0.5, cacheWrite: 3 } }, usage).total).toBe(3.5);
});

test('a long prompt, cached or not, raises the price of the whole call', () => {
  const model = {
    prices: { ...prices, cacheRead: 0, longPrompt: { aboveTokens: 1e6, inputFactor: 2, outputFactor: 1.5 } },
  };
  expect(calculateCost(model, { inputTokens: 1e6, outputTokens: 1e6 }).total).toBe(18);
  expect(calculateCost(model, { inputTokens: 1e6, cacheReadTokens: 1, outputTokens: 1e6 }).total).toBe(28.5);
});

test('an unknown price is not a price of nothing', () => {
  const usage = { inputTokens: 5, outputTokens: 5 };
  expect([calculateCost({}, usage), calculateCost({ prices: { input: 0, output: 0 } }, usage).total]).toEqual([
    undefined,
    0,
  ]);
});

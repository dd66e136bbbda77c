import { calculateCost } from 'switchboard/sdk';
import { expect, test } from 'vitest';
import manifest from './manifest.ts';
import { toParams } from './request.ts';

test('the endpoint of subscriptions is sent no output limit', () => {
  const request = { model: manifest.models[0], system: '', messages: [], tools: [], maxTokens: 100 };
  const limitAt = (baseUrl?: string) => toParams({ ...request, oauth: { baseUrl } }).max_output_tokens;
  expect([limitAt(manifest.oauth.baseUrl), limitAt()]).toEqual([undefined, 100]);
});

test.each([
  ['gpt-6.1-sol', 272_000, 0.554],
  ['gpt-6.1-sol', 300_000, 1.215],
  ['gpt-4.1', 300_000, 0.608],
])('on %s, %i tokens in and 1,000 out cost $%f', (id, inputTokens, usd) => {
  const model = manifest.models.find((listed) => listed.id === id);
  expect(calculateCost(model, { inputTokens, outputTokens: 1000 })?.total).toBeCloseTo(usd);
});

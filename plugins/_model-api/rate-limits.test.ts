import { expect, test } from 'vitest';
import { connectProvider } from '../../test/connect-provider.ts';
import { MODEL_PLUGINS } from '../../test/stand-ins/models.ts';
import { anthropicRateLimits, openAiRateLimits } from './rate-limits.ts';

const NOW = Date.parse('2026-07-01T12:00:00Z');

test.each(MODEL_PLUGINS)(
  '%s reports the limits ahead of the text, on an error too, and when none are stated',
  async (plugin) => {
    const { models, ask } = await connectProvider(plugin);
    const heard = [];
    const listen = { onRateLimits: (buckets) => heard.push(buckets), onText: (text) => heard.push(text) };
    await ask(listen);
    models.rateLimit = { requests: 1, windowMs: 600_000 };
    await ask(listen);
    await expect(ask(listen)).rejects.toMatchObject({ code: 'rate_limited' });
    const usedUp = [{ kind: 'requests', limit: 1, remaining: 0, resetAt: expect.any(Number) }];
    expect(heard).toEqual([[], 'Hello.', usedUp, 'Hello.', usedUp]);
  },
);

test.each([
  ['20ms', 20],
  ['1.5s', 1500],
  ['6m0s', 360_000],
  ['1h2m3s', 3_723_000],
  ['7', 7000],
  ['soon', undefined],
  ['', undefined],
])("OpenAI's reset %j is in %s ms", (reset, ms) => {
  const headers = new Headers({
    'x-ratelimit-limit-tokens': '100',
    'x-ratelimit-remaining-tokens': '5',
    'x-ratelimit-reset-tokens': reset,
  });
  expect(openAiRateLimits(headers, 0)[0]?.resetAt).toBe(ms);
});

test("Anthropic's figures are read at their worst, by our own clock, and the tighter of its two prompt limits counts", () => {
  const headers = new Headers({ date: 'Wed, 01 Jul 2026 13:00:00 GMT' });
  for (const [name, remaining] of Object.entries({
    requests: 1000,
    tokens: 9000,
    'input-tokens': 4000,
    'output-tokens': 0,
  })) {
    headers.set(`anthropic-ratelimit-${name}-limit`, '10000');
    headers.set(`anthropic-ratelimit-${name}-remaining`, `${remaining}`);
    headers.set(`anthropic-ratelimit-${name}-reset`, '2026-07-01T13:00:30Z');
  }
  const common = { limit: 10_000, resetAt: NOW + 31_000 };
  expect(anthropicRateLimits(headers, NOW)).toEqual([
    { ...common, kind: 'requests', remaining: 1000 },
    { ...common, kind: 'tokens', remaining: 3500, exemptsCached: true },
    { ...common, kind: 'output_tokens', remaining: 0 },
  ]);
});

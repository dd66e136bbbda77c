import { describe, expect, test } from 'vitest';
import { connectProvider, person } from '../../test/connect-provider.ts';
import { MODEL_PLUGINS } from '../../test/stand-ins/models.ts';

const never = new Promise<never>(() => {});

async function* stalling() {
  yield 'One, ';
  await never;
}

describe.each(MODEL_PLUGINS)('%s', (plugin) => {
  test.each([
    [{ status: 400 }, 'invalid_request', false],
    [{ status: 401 }, 'unauthorized', false],
    [{ status: 403 }, 'unauthorized', false],
    [{ status: 404 }, 'not_found', false],
    [{ status: 413 }, 'context_overflow', false],
    [{ status: 429 }, 'rate_limited', true],
    [{ status: 500 }, 'unavailable', true],
    [{ status: 504 }, 'timeout', true],
    [{ status: 529 }, 'unavailable', true],
    [{ status: 200, type: 'overloaded_error' }, 'unavailable', true],
    [{ status: 200, type: 'rate_limit_error' }, 'rate_limited', true],
  ])('%j is %s, after one request', async (error, code, retryable) => {
    const { ask, reply, models } = await connectProvider(plugin);
    reply({ text: 'One, ', error: { ...error, message: 'The reason' } });
    const message = expect.stringContaining('The reason');
    await expect(ask()).rejects.toMatchObject({ code, retryable, message, hint: expect.any(String) });
    expect(models.requests).toHaveLength(1);
  });

  test.each([
    { status: 429, type: 'insufficient_quota' },
    { status: 429, code: 'credit_balance_exhausted' },
    { status: 429, code: 'enforced_spend_limit_reached' },
    { status: 400, message: 'Your credit balance is too low.' },
    { status: 402 },
  ])('an empty account is not retried like a rate limit: %j', async (error) => {
    const { ask, reply } = await connectProvider(plugin);
    reply({ error });
    await expect(ask()).rejects.toMatchObject({ code: 'out_of_credit', retryable: false });
  });

  test.each([
    [{ 'retry-after': '7' }, 7000],
    [{ 'retry-after': '1', 'retry-after-ms': '250' }, 250],
    [{ 'retry-after': 'Thu, 01 Jan 2015 00:00:00 GMT' }, 0],
    [{ 'retry-after': 'soon' }, undefined],
  ])('a rate limit with %j asks for a wait of %s ms', async (headers, retryAfterMs) => {
    const { ask, reply } = await connectProvider(plugin);
    reply({ error: { status: 429, headers } });
    await expect(ask()).rejects.toMatchObject({ code: 'rate_limited', retryAfterMs });
  });

  test('a prompt larger than the context window is an overflow', async () => {
    const { ask, models } = await connectProvider(plugin);
    models.contextWindow = 100;
    await expect(ask({ messages: [person('word '.repeat(200))] })).rejects.toMatchObject({ code: 'context_overflow' });
  });

  test.each([true, 'end'] as const)('a stream that breaks (%s) is not a short answer', async (breakStream) => {
    const { ask, reply } = await connectProvider(plugin);
    reply({ text: 'One, ', breakStream });
    await expect(ask()).rejects.toMatchObject({ code: 'unavailable', retryable: true });
  });

  test('a server that never answers times out', async () => {
    const { ask, models } = await connectProvider(plugin, { timeout_seconds: 0.2 });
    models.respond = () => never;
    await expect(ask()).rejects.toMatchObject({ code: 'timeout', retryable: true });
  });

  test('a stream that stalls times out', async () => {
    const { ask, reply } = await connectProvider(plugin, { timeout_seconds: 0.3 });
    reply({ chunks: stalling() });
    await expect(ask()).rejects.toMatchObject({ code: 'timeout', retryable: true });
  });

  test("an abort in mid-stream hangs up, and rejects with the caller's reason", async () => {
    const { ask, reply, models } = await connectProvider(plugin);
    reply({ chunks: stalling() });
    const turn = new AbortController();
    const reason = new Error('handed back');
    await expect(ask({ signal: turn.signal, onText: () => turn.abort(reason) })).rejects.toBe(reason);
    await expect.poll(() => models.requests[0]?.signal.aborted).toBe(true);
  });

  test('a server that is down is unavailable, with the cause and a fix', async () => {
    const { ask, models } = await connectProvider(plugin);
    await models.close();
    await expect(ask()).rejects.toMatchObject({
      code: 'unavailable',
      message: expect.stringContaining('ECONNREFUSED'),
      hint: expect.stringContaining('base_url'),
    });
  });

  test.each([true, false])('a 200 that is no answer is an error, with streaming %s', async (streaming) => {
    const { ask, reply } = await connectProvider(plugin);
    reply({ raw: { hello: 'world' } });
    await expect(ask({ model: { capabilities: { streaming } } })).rejects.toMatchObject({ code: 'unavailable' });
  });
});

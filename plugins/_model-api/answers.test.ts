import { LLMock } from '@copilotkit/aimock';
import type { Message } from 'switchboard/sdk';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { connectProvider, person, picture, step, weather, weatherCall } from '../../test/connect-provider.ts';
import { MODEL_PLUGINS } from '../../test/stand-ins/models.ts';

const tools = [weather];

describe.each(MODEL_PLUGINS)('%s', (plugin) => {
  describe.each([true, false])('with streaming %s', (streaming) => {
    const model = { capabilities: { streaming, thinking: 'effort' as const } };

    test('a tool loop ends in an answer, and thinking stays out of its text', async () => {
      const { ask, reply, models } = await connectProvider(plugin);
      const toolCalls = [weatherCall, { name: 'weather', input: { city: 'Łódź' } }];
      reply({ thinking: 'Two cities.', text: 'Looking.', toolCalls }, 'Rain in both.');

      const first = await ask({ model, tools });
      expect(first).toMatchObject({ text: 'Looking.', thinkingText: 'Two cities.', stopReason: 'tool_use', toolCalls });
      const second = await ask({ model, tools, messages: [person('hi'), ...step(first)] });

      expect(second).toMatchObject({ text: 'Rain in both.', stopReason: 'end_turn', toolCalls: [] });
      expect(models.refusals).toEqual([]);
      expect(models.requests[1]).toMatchObject({ stream: streaming, system: 'Be brief.', tools });
      expect(models.requests[1]?.messages[1]?.content).toMatchObject([{ type: 'thinking' }, {}, ...toolCalls]);
    });

    test('each token is counted once', async () => {
      const { ask, reply } = await connectProvider(plugin);
      const usage = { inputTokens: 3, outputTokens: 550, cacheReadTokens: 900, cacheWriteTokens: 12_304 };
      reply({ text: 'Hello', usage });
      expect((await ask({ model })).usage).toEqual(usage);
    });

    test('a tool call cut off by the token limit is not returned', async () => {
      const { ask, reply } = await connectProvider(plugin);
      reply({ text: 'Looking.', toolCalls: [{ name: 'weather', input: '{"city":"Os' }], stopReason: 'max_tokens' });
      const rawContent = [{ type: 'text', text: 'Looking.' }];
      expect(await ask({ model, tools })).toMatchObject({ stopReason: 'max_tokens', toolCalls: [], rawContent });
    });

    test('a refusal with no content is an answer, not an error', async () => {
      const { ask, reply } = await connectProvider(plugin);
      reply({ stopReason: 'refusal' });
      expect(await ask({ model })).toMatchObject({ stopReason: 'refusal', text: '', rawContent: [] });
    });
  });

  test('text is passed on while the model is still writing', async () => {
    const { ask, reply } = await connectProvider(plugin);
    const pieces: string[] = [];
    async function* chunks() {
      yield 'One, ';
      await vi.waitUntil(() => pieces.length > 0, 30_000);
      yield 'two.';
    }
    reply({ thinking: 'Count.', chunks: chunks() });
    expect((await ask({ onText: (piece) => pieces.push(piece) })).text).toBe('One, two.');
    expect(pieces).toEqual(['One, ', 'two.']);
  });

  test('an image reaches the model', async () => {
    const { ask, models } = await connectProvider(plugin);
    await ask({ messages: [picture] });
    expect(models.requests[0]?.messages).toEqual([picture]);
  });

  test('the request for "hi" is under 2 KB', async () => {
    const { ask, models } = await connectProvider(plugin);
    await ask({ system: 'x'.repeat(700), cacheKey: 'k'.repeat(200) });
    expect(models.requests[0]?.bytes).toBeLessThan(1200);
  });

  test('no more output is asked for than the model can give', async () => {
    const { ask, lastBody } = await connectProvider(plugin);
    await ask({ model: { maxOutputTokens: 500 } });
    expect(lastBody()?.max_tokens ?? lastBody()?.max_output_tokens).toBe(500);
  });

  test('a model that must answer in words is told so, and makes no call even if it tries', async () => {
    const { ask, reply, models } = await connectProvider(plugin);
    reply({ text: 'Done.', toolCalls: [weatherCall] });
    expect(await ask({ tools, toolChoice: 'none' })).toMatchObject({ toolCalls: [], stopReason: 'end_turn' });
    expect(models.requests[0]).toMatchObject(plugin === 'ollama' ? { tools: [] } : { tools, toolChoice: 'none' });
  });

  test("another vendor's malformed and repeated ids are accepted, and are the same on every request", async () => {
    const { ask, models } = await connectProvider(plugin);
    const call = (id: string) => step({ rawContent: [{ type: 'tool_use', id, name: 'made.up name', input: {} }] });
    const messages = [person('hi'), ...['functions.a:0', 'call_0', 'call_0', 'x|'.repeat(60)].flatMap(call)];
    await ask({ tools, messages });
    await ask({ tools, messages: [...messages, ...call('call_0')] });
    expect(models.requests[1]?.messages.slice(0, messages.length)).toEqual(models.requests[0]?.messages);
  });

  test('a model with no tools reads earlier calls as text', async () => {
    const { ask, models } = await connectProvider(plugin);
    const messages = [person('hi'), ...step({ rawContent: [{ type: 'tool_use', id: 'a', ...weatherCall }] })];
    await ask({ tools, messages, model: { capabilities: { tools: false } } });
    expect(models.requests[0]?.tools).toEqual([]);
    expect(JSON.stringify(models.requests[0]?.messages)).toMatch(/Called weather.*Oslo.*Rain/);
  });

  test('a failed tool is known to have failed, even with nothing to say', async () => {
    const { ask, models } = await connectProvider(plugin);
    const messages: Message[] = [
      person('hi'),
      { role: 'assistant', content: [{ type: 'tool_use', id: 'a', ...weatherCall }] },
      { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'a', content: '', is_error: true }] },
    ];
    await ask({ tools, messages });
    expect(models.requests[0]?.messages[2]?.content).toMatchObject([{ is_error: true }]);
  });

  test('half an emoji is replaced, and text that only looks like one is not', async () => {
    const { ask, models } = await connectProvider(plugin);
    await ask({ messages: [person('😀 \ud83d \\ud83d \\\ude00')] });
    expect(models.requests[0]?.messages).toEqual([person('😀 \ufffd \\ud83d \\\ufffd')]);
  });

  test('nothing from the environment is sent', async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    const names = ['OPENAI_API_KEY', 'OPENAI_ADMIN_KEY', 'OPENAI_ORG_ID', 'ANTHROPIC_API_KEY', 'ANTHROPIC_AUTH_TOKEN'];
    for (const name of names) vi.stubEnv(name, 'ambient');
    vi.stubEnv('OPENAI_CUSTOM_HEADERS', 'Authorization: Bearer ambient\nX-Proxy-Key: ambient');
    vi.stubEnv('ANTHROPIC_CUSTOM_HEADERS', 'X-Api-Key: ambient');
    const needsKey = plugin === 'anthropic' || plugin === 'openai';
    const { ask, models } = await connectProvider(plugin, needsKey ? {} : { api_key: undefined });
    await ask();
    expect(JSON.stringify(models.requests[0]?.headers)).not.toContain('ambient');
  });

  test('a tool loop also works against aimock', async () => {
    const aimock = new LLMock({ host: '127.0.0.1', port: 0 });
    aimock.on({ hasToolResult: true }, { content: 'It is raining in Oslo, so take a coat.' });
    aimock.onMessage('hi', { toolCalls: [{ name: 'weather', arguments: '{"city":"Oslo"}' }] });
    const url = await aimock.start();
    onTestFinished(() => aimock.stop());
    const { ask } = await connectProvider(plugin, { base_url: `${url}/v1` });

    const first = await ask({ tools });
    expect(first.toolCalls).toMatchObject([weatherCall]);
    const pieces: string[] = [];
    const { text } = await ask({ tools, messages: [person('hi'), ...step(first)], onText: (p) => pieces.push(p) });
    expect([text, pieces.join('')]).toEqual(Array(2).fill('It is raining in Oslo, so take a coat.'));
  });
});

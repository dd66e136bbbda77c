import { expect, test } from 'vitest';
import { connectProvider, person, picture, step, weather, weatherCall } from '../../test/connect-provider.ts';
import type { Reply } from '../../test/stand-ins/models.ts';

const tools = [weather];
const OSLO = '{"city":"Oslo"}';
const ROME = '{"city":"Rome"}';

/** A stream of these deltas that says `stop` whatever they hold, and reports no usage. */
function deltas(...list: object[]): Reply {
  const last = { choices: [{ delta: {}, finish_reason: 'stop' }] };
  return { raw: [...list.map((delta) => ({ choices: [{ delta }] })), last, { choices: [] }] };
}

const piece = (at: object, name: string | undefined, json: unknown) => ({ ...at, function: { name, arguments: json } });

async function answerTo(given: Reply) {
  const { ask, reply } = await connectProvider('openai_compatible');
  reply(given);
  let streamed = '';
  const response = await ask({ tools, onText: (text) => (streamed += text) });
  return { ...response, streamed };
}

test.each(
  Object.entries({
    'share an index': [piece({ index: 0, id: 'a' }, 'weather', OSLO), piece({ index: 0, id: 'b' }, 'weather', ROME)],
    'share an id': [piece({ index: 0, id: 'a' }, 'weather', OSLO), piece({ index: 1, id: 'a' }, 'weather', ROME)],
    'have no index and no id': [piece({}, 'weather', ''), piece({}, undefined, OSLO), piece({}, 'weather', ROME)],
    'have objects for arguments': [piece({}, 'weather', { city: 'Oslo' }), piece({}, 'weather', { city: 'Rome' })],
    'are interleaved': [
      piece({ index: 0, id: 'a' }, 'weather', ''),
      piece({ index: 1, id: 'b' }, 'weather', ''),
      piece({ index: 0 }, undefined, OSLO),
      piece({ index: 1 }, undefined, ROME),
    ],
    'repeat their names': [
      piece({ index: 0, id: 'a' }, 'weather', '{"city":'),
      piece({ index: 0, id: 'a' }, 'weather', '"Oslo"}'),
      piece({ index: 1, id: 'b' }, 'weather', ROME),
    ],
  }),
)('streamed calls that %s are told apart', async (_, pieces) => {
  const { toolCalls, stopReason } = await answerTo(deltas(...pieces.map((call) => ({ tool_calls: [call] }))));
  expect(stopReason).toBe('tool_use');
  expect(toolCalls.map(({ input }) => input.city)).toEqual(['Oslo', 'Rome']);
  expect(new Set(toolCalls.map(({ id }) => id)).size).toBe(2);
});

test('an id that the conversation has already used is replaced', async () => {
  const { ask, reply } = await connectProvider('ollama');
  reply({ toolCalls: [{ ...weatherCall, id: 'call_0' }] });
  const second = await ask({ tools, messages: [person('hi'), ...step(await ask({ tools }))] });
  expect(second.toolCalls[0]?.id).not.toBe('call_0');
});

test('malformed arguments become a call that can be refused and followed by another step', async () => {
  const { ask, reply } = await connectProvider('ollama');
  reply({ toolCalls: [{ name: 'weather', input: '{"city": Oslo' }] }, 'Sorry.');
  const first = await ask({ tools });
  expect(first.toolCalls[0]?.input).toEqual({ arguments_were_not_a_valid_json_object: '{"city": Oslo' });
  expect((await ask({ tools, messages: [person('hi'), ...step(first)] })).text).toBe('Sorry.');
});

test('inline thinking is never streamed, wherever the pieces are cut', async () => {
  const answer = await answerTo({ chunks: [...'\n<think>a < b</think>\n\nUse a <think> tag.'] });
  expect(answer).toMatchObject({ thinkingText: 'a < b', text: 'Use a <think> tag.', streamed: 'Use a <think> tag.' });
});

test('thinking that never closes, or was never opened, stays out of the text', async () => {
  expect(await answerTo({ text: '<think>Let me', stopReason: 'max_tokens' })).toMatchObject({ text: '', streamed: '' });
  expect(await answerTo({ chunks: ['Let me see.', '\n</think>\n\nRain.'] })).toMatchObject({ text: 'Rain.' });
});

test('reasoning goes back within a tool loop, in the field that it came in', async () => {
  const { ask, reply, lastBody } = await connectProvider('openai_compatible');
  reply(deltas({ reasoning_content: 'Hmm.' }, { tool_calls: [piece({}, 'weather', OSLO)] }), 'Rain.');
  await ask({ tools, messages: [person('hi'), ...step(await ask({ tools }))] });
  expect(lastBody()?.messages).toContainEqual(expect.objectContaining({ reasoning_content: 'Hmm.' }));
});

test.each([
  `<tool_call>\n{"name":"weather","arguments":${OSLO}}\n</tool_call>`,
  `{"name":"weather","parameters":${OSLO}}`,
])('a call written as text is a call, and is not shown: %j', async (text) => {
  expect(await answerTo({ chunks: [...text] })).toMatchObject({ toolCalls: [weatherCall], text: '', streamed: '' });
});

test.each([`{"name":"Ada","arguments":{}}`, `Write <tool_call>{"name":"weather","arguments":${OSLO}}</tool_call>`])(
  'text that only resembles a call stays text: %j',
  async (text) => {
    expect(await answerTo({ text })).toMatchObject({ toolCalls: [], text });
  },
);

test('usage that the server leaves out is estimated', async () => {
  const { usage } = await answerTo(deltas({ content: 'Rain.' }));
  expect(Math.min(usage.inputTokens, usage.outputTokens)).toBeGreaterThan(0);
});

test('a whole completion is accepted where a stream was asked for', async () => {
  expect((await answerTo({ raw: { choices: [{ message: { content: 'Rain.' } }] } })).text).toBe('Rain.');
});

test.each([
  [{ error: { message: 'Slow down', code: 429 } }, 'rate_limited'],
  [{ error: 'The runner stopped' }, 'unavailable'],
  [{ object: 'error', message: 'The maximum context length is 8 tokens', code: 400 }, 'context_overflow'],
])('the error in a 200 with the body %j is %s', async (raw, code) => {
  await expect(answerTo({ raw })).rejects.toMatchObject({ code });
});

test('a model that refuses an image is told that one was sent', async () => {
  const { ask, reply, models } = await connectProvider('ollama');
  reply({ error: { status: 500, message: 'this model cannot take image input' } }, 'I cannot see it.');
  expect((await ask({ messages: [picture] })).text).toBe('I cannot see it.');
  expect(JSON.stringify(models.requests[1]?.messages)).toContain('you cannot see images');
});

test("Ollama losing the user's message is an overflow, and the hint names the setting", async () => {
  const { ask, reply } = await connectProvider('ollama');
  reply({ error: { status: 500, message: 'no user query found in messages' } });
  const hint = expect.stringContaining('OLLAMA_CONTEXT_LENGTH');
  await expect(ask()).rejects.toMatchObject({ code: 'context_overflow', hint });
});

test('an address with no path gets /v1', async () => {
  const { models } = await connectProvider('ollama');
  const { ask } = await connectProvider('ollama', { base_url: new URL(models.provider('ollama').base_url).origin });
  expect((await ask()).text).toBe('Hello.');
});

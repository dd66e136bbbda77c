import { expect, test } from 'vitest';
import { connectProvider, person, step, weather, weatherCall } from '../../test/connect-provider.ts';
import manifest from './manifest.ts';

const tools = [weather];

test('commentary is never delivered, but goes back with its phase and its reasoning', async () => {
  const { ask, reply, lastBody, models } = await connectProvider('openai');
  const pieces: string[] = [];
  const onText = (piece: string) => pieces.push(piece);
  reply({ thinking: '', commentary: 'I will look.', toolCalls: [weatherCall] }, { commentary: 'So.', text: 'Rain.' });

  const first = await ask({ tools, onText });
  const second = await ask({ tools, onText, messages: [person('hi'), ...step(first)] });

  expect([first.text, second.text, pieces]).toEqual(['', 'Rain.', ['Rain.']]);
  expect(models.refusals).toEqual([]);
  expect(lastBody()?.input).toMatchObject([
    { role: 'user' },
    { type: 'reasoning', encrypted_content: expect.stringContaining('sealed') },
    { phase: 'commentary' },
    { type: 'function_call' },
    { type: 'function_call_output' },
  ]);
});

test("reasoning that came without encrypted content is dropped, and so are its partners' ids", async () => {
  const { ask, reply, lastBody, models } = await connectProvider('openai');
  reply({ thinking: 'Hmm.', bareReasoning: true, text: 'Looking.', toolCalls: [weatherCall] }, 'Rain.');
  await ask({ tools, messages: [person('hi'), ...step(await ask({ tools }))] });
  expect(models.refusals).toEqual([]);
  expect(JSON.stringify(lastBody())).not.toMatch(/"(rs|msg|fc)_/);
});

test('reasoning that the server cannot verify is stripped, and the request goes once more', async () => {
  const before = await connectProvider('openai');
  before.reply({ thinking: 'Hmm.', toolCalls: [weatherCall] });
  const messages = [person('hi'), ...step(await before.ask({ tools }))];
  const after = await connectProvider('openai');
  expect((await after.ask({ tools, messages })).text).toBe('Hello.');
  expect(after.models.refusals).toHaveLength(1);
});

test('a call with malformed arguments can be followed by another step', async () => {
  const { ask, reply, models } = await connectProvider('openai');
  reply({ thinking: 'Hmm.', toolCalls: [{ name: 'weather', input: '{"city": Oslo}' }] }, 'Sorry.');
  await ask({ tools, messages: [person('hi'), ...step(await ask({ tools }))] });
  expect(models.refusals).toEqual([]);
});

test('every model in the catalog gets only parameters that it accepts', async () => {
  const { ask, lastBody } = await connectProvider('openai');
  for (const model of manifest.models) {
    await ask({ model: { capabilities: {}, ...model }, thinkingBudget: 8000, maxTokens: 1, cacheKey: 'mandy' });
    expect(lastBody()).toMatchObject({ store: false, prompt_cache_key: 'mandy' });
    expect(lastBody()?.reasoning).toEqual(model.id === 'gpt-4.1' ? undefined : { effort: 'medium' });
  }
});

test('an error event ends the stream with its own code', async () => {
  const { ask, reply } = await connectProvider('openai');
  reply({ raw: [{ type: 'error', code: 'insufficient_quota', message: 'No credit.' }] });
  await expect(ask()).rejects.toMatchObject({ code: 'out_of_credit' });
});

test('the environment selects the plugin only when it holds a key', () => {
  expect(manifest.settingsFromEnvironment({})).toBeUndefined();
  expect(manifest.settingsFromEnvironment({ OPENAI_API_KEY: 'key', OPENAI_BASE_URL: '' })).toEqual({ api_key: 'key' });
});

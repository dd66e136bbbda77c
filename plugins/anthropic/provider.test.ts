import { expect, test } from 'vitest';
import { connectProvider, person, step, weather, weatherCall } from '../../test/connect-provider.ts';
import manifest from './manifest.ts';

const tools = [weather];
const budgeted = manifest.models.find(({ id }) => id === 'claude-haiku-4-5');

test('the system prompt, the tools and the end of the history are marked for caching', async () => {
  const { ask, lastBody } = await connectProvider('anthropic');
  const mark = { cache_control: { type: 'ephemeral' } };
  await ask({ tools });
  expect(lastBody()).toMatchObject({ system: [mark], tools: [mark], messages: [{ content: [mark] }] });
  await ask({ tools, model: { capabilities: { caching: false } } });
  expect(JSON.stringify(lastBody())).not.toContain('cache_control');
});

test('every model in the catalog is asked to think in a way that it accepts', async () => {
  const { ask, lastBody } = await connectProvider('anthropic');
  for (const model of manifest.models) {
    await ask({ model, thinkingBudget: 500_000, maxTokens: 500_000 });
    expect(lastBody()).toHaveProperty('thinking');
    await ask({ model });
    expect(lastBody()).not.toHaveProperty('thinking');
  }
});

test('a budget is raised to the minimum, and dropped when it would leave no room for an answer', async () => {
  const { ask, lastBody } = await connectProvider('anthropic');
  await ask({ model: budgeted, thinkingBudget: 10 });
  expect(lastBody()?.thinking).toEqual({ type: 'enabled', budget_tokens: 1024 });
  await ask({ model: budgeted, thinkingBudget: 4000, maxTokens: 1000 });
  expect(lastBody()).not.toHaveProperty('thinking');
});

test('budgeted thinking goes on in a tool loop only if the last step had some', async () => {
  const { ask, reply, lastBody } = await connectProvider('anthropic');
  const request = { model: budgeted, thinkingBudget: 2000, tools };
  for (const thinking of ['Hmm.', undefined]) {
    reply({ thinking, toolCalls: [weatherCall] }, 'Rain.');
    await ask({ ...request, messages: [person('hi'), ...step(await ask(request))] });
    expect(lastBody()?.thinking !== undefined).toBe(thinking !== undefined);
  }
});

test('thinking with no text is kept and sent back', async () => {
  const { ask, reply, models } = await connectProvider('anthropic');
  reply({ thinking: '', toolCalls: [{ name: 'weather', input: {} }] }, 'Rain.');
  const first = await ask({ tools });
  await ask({ tools, messages: [person('hi'), ...step(first)] });
  expect(models.requests[1]?.messages[1]?.content).toMatchObject([{ type: 'thinking' }, { input: {} }]);
});

test('thinking that is bound to a changed prefix is stripped, and the request goes once more', async () => {
  const { ask, reply, models } = await connectProvider('anthropic');
  reply({ thinking: 'Hmm.', toolCalls: [weatherCall] }, 'Rain.');
  const messages = [person('hi'), ...step(await ask({ tools }))];
  expect((await ask({ tools, messages, system: 'Be thorough.' })).text).toBe('Rain.');
  expect(models.refusals).toMatchObject([{ message: expect.stringContaining('bound to a different conversation') }]);
});

test('a paused answer is resumed, and its parts and their tokens add up', async () => {
  const { ask, reply } = await connectProvider('anthropic');
  const usage = { inputTokens: 10, outputTokens: 2 };
  reply({ text: 'One,', stopReason: 'pause_turn', usage }, { text: ' two.', usage });
  const total = { inputTokens: 20, outputTokens: 4 };
  expect(await ask()).toMatchObject({ text: 'One, two.', stopReason: 'end_turn', usage: total });
});

test('an answer that pauses for ever is given up', async () => {
  const { ask, reply } = await connectProvider('anthropic');
  reply({ text: 'More', stopReason: 'pause_turn' });
  await expect(ask()).rejects.toMatchObject({ code: 'unavailable' });
});

test('the environment selects the plugin only when it holds a key', () => {
  const address = { ANTHROPIC_BASE_URL: 'http://proxy.test' };
  expect(manifest.settingsFromEnvironment({ ...address, ANTHROPIC_API_KEY: '' })).toBeUndefined();
  const settings = manifest.settingsFromEnvironment({ ...address, ANTHROPIC_API_KEY: 'key' });
  expect(settings).toEqual({ api_key: 'key', base_url: 'http://proxy.test' });
});

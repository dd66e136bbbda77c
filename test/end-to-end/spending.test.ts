import { expect, test } from 'vitest';
import { createScene, notesIn, servicePlugin } from '../scene.ts';

/** A tenth of a dollar on claude-sonnet-5-5, whose output costs $10 a million. */
const TEN_CENTS = { text: 'Paid answer', usage: { inputTokens: 0, outputTokens: 10_000 } };
const NOTICE = "Sorry, I've reached my usage limit for now. Please try again later.";

test('usage adds up by day, assistant, model, tier and conversation, and an unknown price is not free', async () => {
  const usage = { inputTokens: 1000, cacheReadTokens: 8000, cacheWriteTokens: 1000, outputTokens: 100 };
  const { config, configure, start, cli } = await createScene({ respond: () => ({ text: 'Hi', usage }) });
  configure({ ...config, assistants: { mandy: {}, other: { models: { main: 'vendor:utility' } } } });
  const { say, get, api } = await start();
  const { conversation_id } = await say('one');
  await say('two');
  await say('three', { assistant: 'other' });

  const each = (1000 * 2 + 8000 * 0.1 + 1000 * 2.5 + 100 * 10) / 1e6;
  const report = await get('/usage');
  expect(report).toMatchObject({
    total_usd: 2 * each,
    calls: 3,
    unpriced_calls: 1,
    cache_hit_rate: 0.8,
    by_assistant: [
      { assistant: 'mandy', total_usd: 2 * each },
      { assistant: 'other', total_usd: null },
    ],
    by_model: [
      { model: 'vendor:claude-sonnet-5-5', calls: 2 },
      { model: 'vendor:utility', unpriced_calls: 1 },
    ],
    by_tier: [{ tier: 'main', calls: 3 }],
    by_conversation: [{ conversation: conversation_id }, {}],
  });
  expect(await get(`/usage?until=${report.by_day[0].day}&assistant=other`)).toMatchObject({ total_usd: 0, calls: 1 });
  expect([(await get('/usage?since=2999-01-01')).calls, (await api('/usage?since=today')).status]).toEqual([0, 400]);
  expect((await api('/usage?since=0000-01-01')).status).toBe(400);
  expect((await cli(['usage', '--by', 'assistant'])).stdout).toMatch(
    /mandy +2 +20,000 +200 +80% +0.0126\nother .* unknown\n\nIn all: \$0.0126, and 1 call of unknown price/,
  );
});

test('a cap holds across two workers under a burst, warns once at 80%, and then gives a polite notice', async () => {
  const files = servicePlugin(
    'ears',
    `context.on('spend.*', ({ name, data }) => note([name, data.scope, data.period]));`,
  );
  const { start, folder } = await createScene({
    files,
    respond: () => TEN_CENTS,
    config: { limits: { daily_usd: 1 } },
  });
  const gateways = await Promise.all([start(), start()]);
  const answers = await Promise.all(
    Array.from({ length: 30 }, (_, index) => gateways[index % 2].say('hi', { conversation: `c${index}` })),
  );

  expect(answers.map(({ reply }) => reply).sort()).toEqual([
    ...Array(10).fill('Paid answer'),
    ...Array(20).fill(NOTICE),
  ]);
  expect((await gateways[0].get('/usage')).total_usd).toBe(1);
  expect(notesIn(folder)).toEqual([
    ['spend.cap_near', 'deployment', 'day'],
    ['spend.cap_reached', 'deployment', 'day'],
  ]);
});

test("a sender's cap stops only them; an assistant's counts what was spent before it was set; a free model carries on", async () => {
  const { config, configure, start } = await createScene({
    respond: () => TEN_CENTS,
    mandy: { limits: { per_sender: { monthly_usd: 0.1 }, notice: 'Out of credit.' } },
  });
  const first = await start();
  const replies = [await first.say('hi'), await first.say('hi'), await first.say('hi', { sender: 'bob' })];
  expect(replies.map(({ reply }) => reply)).toEqual(['Paid answer', 'Out of credit.', 'Paid answer']);
  await first.stop();

  configure({
    ...config,
    assistants: { mandy: { limits: { daily_usd: 0.2 }, models: { main: [config.models.main, 'offline:rules'] } } },
  });
  expect((await (await start()).say('hi')).reply).toMatch(/unavailable/i);
});

test('an empty account moves to the next model at once, and is not asked again each turn', async () => {
  const files = servicePlugin('ears', `context.on('model.down', ({ data }) => note(data.detail));`);
  const { models, config, configure, start, folder } = await createScene({ plugin: 'openai', files });
  configure({ ...config, models: { main: [config.models.main, 'vendor:utility'] } });
  models.respond = ({ model }) =>
    model === 'utility' ? 'From the spare' : { error: { status: 429, type: 'insufficient_quota' } };
  const { say } = await start();
  expect([(await say('one')).reply, (await say('two')).reply]).toEqual(['From the spare', 'From the spare']);
  expect(models.requests.map(({ model }) => model)).toEqual(['gpt-6.1-sol', 'utility', 'utility']);
  expect(notesIn(folder)).toEqual([expect.stringContaining('Add credit')]);
});

test("one worker's rate-limit error keeps every conversation waiting, with no worker held", async () => {
  const { slack, models, start, sql } = await createScene({
    slack: 'events',
    respond: () => ({ error: { status: 429, type: 'rate_limit_error' } }),
  });
  const waiting = () =>
    sql(`select from conversations where lease_until is null and due_at > now() + interval '20 seconds'`);
  const first = await start();
  await slack.deliver(slack.dm('one'));
  await expect.poll(waiting).toHaveLength(1);
  await first.stop();
  await start();
  await slack.deliver(slack.dm('two', { user: 'U0BOB', channel: 'D0BOB' }));
  await expect.poll(waiting).toHaveLength(2);
  expect([models.requests.length, slack.messages]).toEqual([1, []]);
});

test('a prompt that the model finds too long is summarised, and sent again', async () => {
  const custom_models = ['claude-sonnet-5-5', 'utility'].map((model_id) => ({
    plugin_name: 'anthropic',
    model_id,
    context_window: model_id === 'utility' ? 3000 : 14_000,
  }));
  const { models, start } = await createScene({
    config: { custom_models },
    respond: ({ model }) => (model === 'utility' ? 'In short.' : 'Noted.'),
  });
  const { say } = await start();
  for (let number = 0; number < 8; number++) await say('word '.repeat(400));
  models.contextWindow = 4000;
  expect((await say('and now')).reply).toBe('Noted.');
  expect([models.refusals.length, models.requests.at(-1).messages[0].content[0].text]).toEqual([
    1,
    '<summary>In short.</summary>',
  ]);
});

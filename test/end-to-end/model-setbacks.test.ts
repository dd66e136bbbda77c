import { expect, test } from 'vitest';
import { gate } from '../processes.ts';
import { createScene, echo } from '../scene.ts';
import type { Reply } from '../stand-ins/models.ts';
import { createWorkflowScene, puppet } from '../workflow-scene.ts';

const limited = (seconds: number) => ({ error: { status: 429, headers: { 'retry-after': `${seconds}` } } });

test.each<Reply>([{ stopReason: 'refusal' }, { error: { status: 400, message: 'flagged by the content filter' } }])(
  'a message that a model refuses with %j does not fail the turns after it',
  async (refusal) => {
    const { start } = await createScene({
      respond: (request) => (JSON.stringify(request.messages).includes('forbidden') ? refusal : echo(request)),
    });
    const { say } = await start();
    expect((await say('something forbidden')).reply).toMatch(/^Sorry/);
    expect((await say('hello')).reply).toBe('You said: hello');
  },
);

test('a call that a stop cuts short is in the call log, and counts toward a cap', async () => {
  const { slack, models, start, sql } = await createScene({
    slack: 'events',
    respond: () => new Promise(() => {}),
    config: { limits: { daily_usd: 5 } },
  });
  const gateway = await start();
  await slack.deliver(slack.dm('word '.repeat(3000)));
  await expect.poll(() => models.requests).toHaveLength(1);
  await gateway.stop();

  const calls = await sql('select error, cost_usd::float8 as usd from model_calls');
  // 15,000 bytes are reckoned as 5,000 tokens, at $2 a million.
  expect(calls).toEqual([{ error: 'The call was cut short', usd: expect.closeTo(0.01, 2) }]);
  expect(await sql('select usd::float8 from spend')).toEqual([{ usd: calls[0].usd }]);
});

test("what Anthropic has cached does not count against a conversation's next call", async () => {
  const { models, start } = await createScene({ respond: () => 'Noted.' });
  models.rateLimit = { requests: 100, tokens: 10_000, windowMs: 3_600_000 };
  const { say } = await start();
  await say('word '.repeat(4800));
  models.rateLimit = undefined;
  expect((await say('more')).reply).toBe('Noted.');
  expect((await say('word '.repeat(4800), { conversation: 'other' })).reply).toMatch(/^Sorry/);
});

test('an llm guard takes a spare model rather than wait, and waits when there is none to be had', async () => {
  const triage = `states:
  Ask: { transitions: { to: Urgent, when: { llm: Is it urgent? } } }
  Urgent: { type: output, text: On my way }`;
  const { models, config, configure, start } = await createWorkflowScene({ triage });
  configure({ ...config, models: { ...config.models, utility: ['vendor:utility', config.models.main] } });
  const yes = { toolCalls: [{ name: 'give_verdict', input: { answer: 'yes', reason: 'It is' } }] };
  const isGuard = ({ system }) => system.includes('Is it urgent?');
  const verdicts = [limited(60), limited(1), yes, yes];
  models.respond = (request) => (isGuard(request) ? verdicts.shift() : puppet(request));
  const { say } = await start();

  for (const conversation of ['one', 'two']) {
    expect((await say('start triage', { conversation })).reply).toBe('On my way');
  }
  const asked = models.requests.filter(isGuard).map(({ model }) => model);
  expect(asked).toEqual(['utility', ...Array(3).fill('claude-sonnet-5-5')]);
});

test('an answer does not wait for a busy utility model to write a summary', async () => {
  const custom_models = ['claude-sonnet-5-5', 'utility'].map((model_id) => ({
    plugin_name: 'anthropic',
    model_id,
    context_window: 4000,
  }));
  const { models, start } = await createScene({
    config: { custom_models },
    respond: ({ model }) => (model === 'utility' ? limited(200) : 'Noted.'),
  });
  const { say } = await start();
  for (let turn = 0; turn < 6; turn++) expect((await say('word '.repeat(400))).reply).toBe('Noted.');
  expect(models.requests.filter(({ model }) => model === 'utility')).toHaveLength(1);
});

test('a secret shows in no version of a streamed answer', async () => {
  const rest = gate();
  const { slack, models, start, posted, idle } = await createScene({ slack: 'events' });
  const key = models.provider('anthropic').api_key;
  async function* chunks() {
    yield `Try ${key} or ${key.slice(0, -1)}`;
    await rest.opened;
    yield `${key.slice(-1)} again`;
  }
  models.respond = () => ({ chunks: chunks() });
  await start();
  await slack.deliver(slack.dm('hi'));
  await expect.poll(posted).toHaveLength(1);
  rest.open();
  await expect.poll(idle).toBe(true);
  expect(slack.messages[0].versions).toEqual(['Try [secret] or sta', 'Try [secret] or [secret] again']);
});

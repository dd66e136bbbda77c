import { describe, expect, test } from 'vitest';
import { readTurnContext } from '../../src/sdk/index.ts';
import { ADMIN_TOKEN } from '../deployment.ts';
import { gate, startRedis } from '../processes.ts';
import { createScene, toolPlugin, toolResults, unanswered } from '../scene.ts';
import type { SeenRequest } from '../stand-ins/models.ts';
import { createWorkflowScene, puppet } from '../workflow-scene.ts';

const files = toolPlugin(
  `{ ...anything, name: 'stock', run: () => 'three' },
   { ...anything, name: 'price', run: () => 'nine' },
   { ...anything, name: 'flood', run: () => 'row '.repeat(7000) }`,
);
const call = (name: string) => ({ thinking: 'Hmm.', toolCalls: [{ name, input: {} }] });
const overloaded = { error: { status: 529 } };
const thoughts = ({ messages }: SeenRequest) =>
  messages.flatMap(({ content }) => content.filter(({ type }) => type === 'thinking')).length;

/** Puts a model of another vendor behind the scene's own. */
function addSpare({ config, configure, models }, settings = {}) {
  configure({
    ...config,
    providers: { vendor: { ...config.providers.vendor, ...settings }, spare: models.provider('openai') },
    models: { main: [config.models.main, 'spare:gpt-6.1-sol'] },
  });
}

test('20 turns with tools, thinking and workflow transitions draw no 400, and read 85% of their input from cache', async () => {
  const order = `fields: { size: number, name: text }
states:
  Size: { requires: size, transitions: { to: Name, when: { all_required_answered: true } } }
  Name: { requires: name, transitions: { to: Done, when: { all_required_answered: true } } }
  Done: { type: output, text: "Ordered for {{ name }}" }`;
  const { models, start } = await createWorkflowScene(
    { order },
    { files, mandy: { tools: ['stock', 'price'], thinking_budget: 2048 } },
  );
  models.respond = async (request) => {
    const reply = await puppet(request);
    return { thinking: 'Hmm.', ...(typeof reply === 'string' ? { text: reply } : reply) };
  };
  const { say, get } = await start();
  const states = [];
  for (const name of ['Ann', 'Bob', 'Cy', 'Di']) {
    for (const text of ['call stock', 'start order', 'size=4', 'call price', `name=${name}`]) {
      states.push((await say(text)).workflow?.state);
    }
  }
  expect(states).toEqual(Array(4).fill([undefined, 'Size', 'Name', 'Name', 'Done']).flat());
  const usage = await get('/usage');
  expect([models.refusals, usage.failed_calls]).toEqual([[], 0]);
  expect(usage.cache_hit_rate).toBeGreaterThanOrEqual(0.85);
});

test('the cache stays in reach after a step with more calls than the API looks back over', async () => {
  const { start, sql } = await createScene({
    files,
    mandy: { tools: ['stock'] },
    respond: (request) =>
      toolResults(request).length > 0 ? 'Done.' : { toolCalls: Array(15).fill({ name: 'stock', input: {} }) },
  });
  await (await start()).say('word '.repeat(500));
  const [first, second] = await sql('select cache_read_tokens, cache_write_tokens from model_calls order by id');
  expect(first.cache_write_tokens).toBeGreaterThan(512);
  expect(second.cache_read_tokens).toBe(first.cache_write_tokens);
});

test.for([
  ['Postgres', 'anthropic'],
  ['Redis', 'openai'],
] as const)('two workers share one budget through %s, and draw no 429 from %s', async ([backend, plugin], context) => {
  const storage = backend === 'Redis' ? { redis_url: (await startRedis(context)).url } : {};
  const { models, start } = await createScene({
    plugin,
    config: { storage, server: { concurrency: 5 } },
    respond: () => 'Fine.',
  });
  models.rateLimit = { requests: 10, tokens: 20_000, windowMs: 2000 };
  const env = { SWITCHBOARD_ENCRYPTION_KEY: 'one key for every process of the test' };
  const { say } = await start({ role: 'gateway', env });
  const workers = await Promise.all([1, 2].map(() => start({ role: 'worker', env })));
  await say('the first call learns the limits');

  const answers = await Promise.all(Array.from({ length: 30 }, (_, index) => say('hi', { conversation: `c${index}` })));
  expect([answers.map(({ reply }) => reply), models.rateLimited]).toEqual([Array(30).fill('Fine.'), 0]);
  for (const { url } of workers) {
    const metrics = await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });
    expect(await metrics.text()).toContain('outcome="answered"');
  }
});

describe('thinking draws no 400', () => {
  test('when a tool loop moves from Anthropic to OpenAI and back', async () => {
    const scene = await createScene({ files, mandy: { tools: ['stock'], thinking_budget: 2048 } });
    addSpare(scene);
    const { models, start } = scene;
    const script = [call('stock'), overloaded, call('stock'), overloaded, call('stock'), call('stock'), 'Three.'];
    models.respond = () => script[models.requests.length - 1];
    expect((await (await start()).say('how many?')).reply).toBe('Three.');
    expect(models.requests.map((request) => `${request.api} ${thoughts(request)}`)).toEqual([
      'anthropic 0',
      'anthropic 1',
      'responses 0',
      'anthropic 0',
      'responses 1',
      'anthropic 0',
      'anthropic 1',
    ]);
    expect(models.refusals).toEqual([]);
  });

  test('when older turns are summarised in the middle of a tool loop', async () => {
    const custom_models = ['claude-sonnet-5-5', 'utility'].map((model_id) => ({
      plugin_name: 'anthropic',
      model_id,
      context_window: 14_000,
    }));
    const { models, start } = await createScene({
      files,
      mandy: { tools: ['stock'] },
      config: { custom_models },
      respond: () => ({ thinking: 'Hmm.', text: 'Noted.' }),
    });
    const { say } = await start();
    for (let turn = 0; turn < 8; turn++) await say('word '.repeat(400));
    const script = [call('stock'), { error: { status: 400, message: 'prompt is too long' } }, call('stock'), 'Three.'];
    models.respond = ({ model }) => (model === 'utility' ? 'In short.' : script.shift());
    expect((await say('how many?')).reply).toBe('Three.');

    const steps = models.requests.filter(({ model }) => model !== 'utility').slice(-4);
    expect(steps[2].messages[0].content[0].text).toBe('<summary>In short.</summary>');
    expect([steps.map(thoughts), models.refusals]).toEqual([[0, 1, 0, 1], []]);
  });

  test.each([
    ['claude-sonnet-5-5', { instructions: 'Be curt.', tools: ['price', 'stock'] }],
    ['claude-haiku-4-5', { thinking_budget: 2048 }],
  ])('when %s resumes a turn under a config that has gained %j', async (model, change) => {
    const mandy = { tools: ['stock'], models: { main: `vendor:${model}` } };
    const { models, slack, start, posted, config, configure } = await createScene({ files, mandy, slack: 'socket' });
    const first = model.includes('haiku') ? { toolCalls: call('stock').toolCalls } : call('stock');
    const script = [first, gate().opened, 'Three.'];
    models.respond = () => script[models.requests.length - 1];
    const before = await start();
    await slack.deliver(slack.dm('how many?'));
    await expect.poll(() => models.requests).toHaveLength(2);
    await before.stop();

    configure({ ...config, assistants: { mandy: { ...config.assistants.mandy, ...change } } });
    await start();
    await expect.poll(posted).toEqual(['Three.']);
    expect([toolResults(models.requests[2]).length, models.refusals]).toEqual([1, []]);
  });
});

test('a stream that stalls moves to the next model, leaves no doubled text, and does not slow the next turn', async () => {
  const scene = await createScene({ slack: 'socket' });
  addSpare(scene, { timeout_seconds: 2 });
  const { models, slack, start, posted } = scene;
  async function* stalling() {
    yield 'The answer ';
    await gate().opened;
  }
  models.respond = ({ api }) => (api === 'anthropic' ? { chunks: stalling() } : 'The answer is 42.');
  await start();
  for (const count of [1, 2]) {
    await slack.deliver(slack.dm('well?'));
    await expect.poll(posted).toEqual(Array(count).fill('The answer is 42.'));
  }
  expect(models.requests.map(({ api }) => api)).toEqual(['anthropic', 'responses', 'responses']);
});

test('tool search defers all but record_data and what is always loaded, and its blocks go back only where they are known', async () => {
  const scene = await createWorkflowScene(
    { order: 'fields: { size: number }\nstates:\n  Ask: { requires: size }' },
    { files, mandy: { tool_search: true, tools: { stock: {}, price: { always_loaded: true }, flood: {} } } },
  );
  addSpare(scene);
  const { models, start } = scene;
  const find = { ...call('stock'), toolSearch: { query: 'stock levels', finds: ['stock'] } };
  const script = [find, call('stock'), 'Three.', find, overloaded, call('flood'), 'Still three.'];
  models.respond = (request) =>
    readTurnContext(request.messages) && request.tools.length > 1 ? script.shift() : puppet(request);
  const { say } = await start();
  expect([(await say('how many?')).reply, (await say('and now?')).reply]).toEqual(['Three.', 'Still three.']);

  const steps = models.requests.filter(({ tools }) => tools.length > 1);
  expect(steps.map(({ unloaded }) => unloaded?.join(' '))).toEqual([
    'stock flood',
    'flood',
    'flood',
    'stock flood',
    'flood',
    undefined,
    'stock flood',
  ]);
  const heads = steps.flatMap(({ api, body }) =>
    api === 'anthropic' ? JSON.stringify([body.system, body.tools]) : [],
  );
  expect([new Set(heads).size, models.refusals]).toEqual([1, []]);
  expect(JSON.stringify(steps[5].body)).not.toContain('tool_search');
});

test('a history that has lost a tool call, or a result, does not fail every turn after it', async () => {
  const { models, start, sql } = await createScene({
    files,
    mandy: { tools: ['stock'] },
    respond: (request) => (unanswered(request).includes('count') ? call('stock') : 'Fine.'),
  });
  const { say } = await start();
  for (const lost of ['tool_use', 'tool_result']) {
    await say('count', { conversation: lost });
    const removed = await sql(
      `delete from history where conversation_id = $1 and message::text like $2 returning position`,
      [(await say('hi', { conversation: lost })).conversation_id, `%"${lost}"%`],
    );
    expect([removed.length, (await say('and now?', { conversation: lost })).reply]).toEqual([1, 'Fine.']);
  }
  expect(models.refusals).toEqual([]);
});

test("a large tool result is cut to fit Ollama's default 4,096 tokens, and the question stays", async () => {
  const { models, start } = await createScene({
    plugin: 'ollama',
    files,
    mandy: { tools: ['flood'] },
    respond: (request) => (toolResults(request).length > 0 ? 'Many rows.' : call('flood')),
  });
  models.contextWindow = 4096 - 1024;
  expect((await (await start()).say('what is in the table?')).reply).toBe('Many rows.');
  expect(JSON.stringify(models.requests[1].messages)).toMatch(/what is in the table\?.*left out/);
  expect(models.refusals).toEqual([]);
});

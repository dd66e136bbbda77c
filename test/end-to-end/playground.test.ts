import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createScene, servicePlugin, toolPlugin, toolResults } from '../scene.ts';

const ANSWERS = '/playground/answers';

test("the playground sends a turn's prompt to any model, on the assistant's account, and leaves its models alone", async () => {
  const scene = await createScene({ mandy: { instructions: 'Be brief.', tools: ['count_working_days'] } });
  const { models, sql, config } = scene;
  const providers = { ...config.providers, local: models.provider('ollama') };
  scene.configure({ ...config, providers, limits: { daily_usd: 0.9 } });
  const { api, get, say } = await scene.start();
  const ask = (model: string, more = {}, headers = {}) =>
    api(ANSWERS, { body: { assistant: 'mandy', text: 'hi', model, ...more }, headers });

  const answer = await (await ask('vendor:claude-haiku-4-5')).json();
  expect(answer).toMatchObject({ content: [{ type: 'text', text: 'You said: hi' }], stop_reason: 'end_turn' });
  const streamed = await ask('local:qwen3:8b', { instructions: 'Be long.' }, { accept: 'text/event-stream' });
  expect(await streamed.text()).toMatch(/event: delta.*event: done\n.*"cost_usd":0,/s);
  await say('hi');

  const [tried, reworded, turn] = models.requests;
  expect(models.requests.map(({ model }) => model)).toEqual([
    'claude-haiku-4-5',
    'qwen3:8b',
    models.model('anthropic'),
  ]);
  expect([tried.system, tried.tools]).toEqual([turn.system, turn.tools]);
  expect(reworded.system).toBe(turn.system.replace('Be brief.', 'Be long.'));
  expect((await (await api('/playground/prompt', { body: { assistant: 'mandy' } })).json()).system).toBe(turn.system);
  const logged = await sql(`select cost_usd::float8 from model_calls where purpose = 'playground' order by id`);
  expect(logged.map(({ cost_usd }) => cost_usd)).toEqual([expect.closeTo(answer.cost_usd, 8), 0]);
  expect(answer.cost_usd).toBeGreaterThan(0);
  expect((await get('/conversations')).conversations).toHaveLength(1);

  await sql('update spend set usd = 1');
  const refused = await Promise.all([ask('vendor:claude-haiku-4-5'), ask('vendr:x'), ask('x')]);
  expect(await Promise.all(refused.map(async (each) => [each.status, (await each.json()).error.code]))).toEqual([
    [502, 'spend_cap'],
    [404, 'not_found'],
    [400, 'invalid_request'],
  ]);
  expect(models.requests).toHaveLength(3);
});

test('a tool call is reported and runs only when it is asked for, and the model then goes on', async () => {
  const { start, folder } = await createScene({
    respond: (request) =>
      toolResults(request)[0]?.content ?? { toolCalls: [{ name: 'order', input: { item: 'desk' } }] },
    mandy: { tools: ['order'] },
    files: {
      ...toolPlugin(`{ ...anything, name: 'order', idempotent: true, run({ item }) {
        appendFileSync(new URL('../../' + item, import.meta.url), ''); return 'Ordered a ' + item; } }`),
      ...servicePlugin(
        'strict',
        `context.hook('before_tool_call', ({ input }) => input.item === 'yacht' ? { veto: 'too dear' } : undefined); return {};`,
      ),
    },
  });
  const { api } = await start();
  const post = async (path: string, body: object) =>
    (await api(path, { body: { assistant: 'mandy', ...body } })).json();
  const trial = { text: 'A desk, please', model: 'vendor:claude-haiku-4-5', at: '2027-01-04T09:00:00Z' };

  const { content } = await post(ANSWERS, trial);
  expect(content).toMatchObject([{ type: 'tool_use', name: 'order', input: { item: 'desk' } }]);
  expect(existsSync(`${folder}/desk`)).toBe(false);

  const result = await post('/playground/tool-calls', { tool: 'order', input: content[0].input });
  expect(existsSync(`${folder}/desk`)).toBe(true);
  const steps = [{ content, results: [{ ...result, tool_use_id: content[0].id }] }];
  expect((await post(ANSWERS, { ...trial, steps })).content).toEqual([{ type: 'text', text: 'Ordered a desk' }]);

  expect((await post('/playground/tool-calls', { tool: 'order', input: { item: 'yacht' } })).content).toMatch(
    /too dear/,
  );
  expect(existsSync(`${folder}/yacht`)).toBe(false);
  expect(await post('/playground/tool-calls', { tool: 'count_working_days', input: {} })).toMatchObject({
    is_error: true,
  });
});

test('the catalog says where each model is from, and one failing plugin costs no other its setup docs', async () => {
  const custom = (model_id: string) => ({ plugin_name: 'anthropic', model_id, context_window: 5000 });
  const { start } = await createScene({
    config: { custom_models: [custom('utility'), custom('claude-opus-5')] },
    mandy: { models: { main: 'vendor:something-else' } },
    files: servicePlugin('broken', 'return {};', `setupDocs() { throw new Error('No ink'); }`),
  });
  const { get, api } = await start({
    role: 'gateway',
    env: { SWITCHBOARD_ENCRYPTION_KEY: 'a key that is long enough for this test' },
  });

  const [{ models }] = (await get('/models')).providers;
  expect(models.filter(({ source }) => source !== 'built_in').map(({ id, source }) => [id, source])).toEqual([
    ['utility', 'custom'],
    ['claude-opus-5', 'shadowing'],
    ['something-else', 'unlisted'],
  ]);
  const { manifests } = await get('/manifests?assistant=mandy');
  const named = (wanted: string) => manifests.find(({ name }) => name === wanted);
  expect(named('broken').setup_docs).toMatch(/No ink/);
  expect(named('sms').setup_docs).toContain('/webhooks/channels/sms/mandy/inbound');
  expect(named('slack').config_schema.properties.bot_token).toMatchObject({ title: 'Bot token', writeOnly: true });

  // A process that answers no messages starts its providers for the playground.
  const answer = await api(ANSWERS, { body: { assistant: 'mandy', text: 'hi', model: 'vendor:utility' } });
  expect((await answer.json()).content).toEqual([{ type: 'text', text: 'You said: hi' }]);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { createScene, toolPlugin } from '../scene.ts';
import { startService } from './service.ts';

// A test here starts the program up to ten times.
vi.setConfig({ testTimeout: 240_000 });

const RUN = ['workflow-test', 'run', 'order.yaml'];
const SHOP_KEY = 'shop-key-0123456789';

/** All that is new in each run goes into its request, and comes back into the model's prompt. */
const ORDER = `
name: Order
triggers: [order]
states:
  Reserve:
    type: logic
    operations:
      - http_request:
          method: POST
          url: \${SHOP_URL}/reserve
          query: { key: "\${SHOP_KEY}", back: "{{ $callback_url('Ship') }}" }
          json: { run: "{{ $run_id }}", at: "{{ $now() }}", item: pen }
          save_as: reservation
      - notify: { text: "Tell {{ $callback_url('Ship') }}" }
    transitions: [{ to: Sign off }]
  Sign off:
    type: approval
    approver: { channel: api, address: boss }
    text: May they?
    on_approved: Pack
    on_rejected: Pack
  Pack: { type: wait, for: 1s, transitions: [{ to: Ship }] }
  Ship: { type: wait, webhook: true, save_as: parcel, transitions: [{ to: Ask }] }
  Ask:
    instructions: Ask how it went.
    transitions: [{ to: Done, when: { llm: Are they happy? } }]
  Done: { type: output, text: Good. }
`;

const steps = [
  { message: 'A pen, please', assert: { data: { reservation: { contains: '"stock":7' } } } },
  { approve: true },
  { advance: '1h' },
  { webhook: {}, assert: { response_contains: 'How was it?' } },
  { message: 'Lovely', assert: { state: 'Done' } },
];

test('a recording holds no secret, replays with no key, model or service, and says how a request has drifted', async () => {
  const service = await startService();
  const { cli, models, folder, write, configure, config } = await createScene({
    respond: ({ tools: [tool] }) => {
      if (tool?.name === 'choose_intent') return { error: { status: 400, message: 'not today' } };
      if (tool?.name === 'give_verdict') {
        return { toolCalls: [{ name: tool.name, input: { answer: 'yes', reason: 'So they say' } }] };
      }
      return { thinking: 'Time to ask.', text: 'How was it?' };
    },
    mandy: { workflows: ['order'] },
    config: { network: service.network },
    files: { 'workflows/order.yaml': ORDER, 'order.yaml': { workflow: 'Order', steps } },
  });
  const replay = () => cli([...RUN, '--replay']);
  expect(await replay()).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('There is no order.recording.json'),
  });
  expect(await cli([...RUN, '--record'], { env: { SHOP_URL: service.url, SHOP_KEY } })).toMatchObject({ code: 0 });

  const recording = readFileSync(join(folder, 'order.recording.json'), 'utf8');
  const [token] = /\w+$/.exec(service.requests[0].url) ?? [];
  expect(service.requests[0].url).toContain(SHOP_KEY);
  for (const secret of [SHOP_KEY, models.provider('anthropic').api_key, token]) expect(recording).not.toContain(secret);

  const asked = models.requests.length;
  const keyless = {
    ...config,
    providers: { vendor: { ...models.provider('anthropic'), api_key: '$'.concat('{ANTHROPIC_API_KEY}') } },
  };
  configure(keyless);
  expect(await replay()).toMatchObject({ code: 0 });
  expect(await cli([...RUN, '--replay'], { env: { ANTHROPIC_API_KEY: '' } })).toMatchObject({ code: 0 });
  configure({ assistants: config.assistants, models: { main: 'anthropic:claude-sonnet-5-5' } });
  expect(await replay()).toMatchObject({ code: 0 });
  configure({ assistants: config.assistants });
  expect(await replay()).toMatchObject({ code: 0 });

  for (const [change, drift] of [
    [
      { 'workflows/order.yaml': ORDER.replace('how it went', 'for a review') },
      /Model request 1 differs.*recorded: .*how it went.*now: .*for a review/s,
    ],
    [
      { 'workflows/order.yaml': ORDER.replace('item: pen', 'item: ink') },
      /HTTP request 1 differs from the recording. At body:.*"pen".*"ink"/s,
    ],
    [
      { 'workflows/order.yaml': ORDER, 'order.yaml': { workflow: 'Order', steps: steps.slice(0, -1) } },
      /Model request 2 of the recording was not made/,
    ],
    [{ 'order.recording.json': '{}' }, /cannot be replayed: It is not a recording/],
  ] as const) {
    write(change);
    expect(await replay()).toMatchObject({ code: 2, stdout: expect.stringMatching(drift) });
  }
  expect([models.requests.length, service.requests.length]).toEqual([asked, 1]);
});

test("a Slack conversation is exported with its request, approval, timer and webhook, and without another's words", async () => {
  const service = await startService();
  const env = { SHOP_URL: service.url, SHOP_KEY };
  const { cli, start, slack, sql, posted, write, idle } = await createScene({
    slack: 'socket',
    mandy: { workflows: ['order'] },
    config: { network: service.network, providers: undefined, models: undefined, custom_models: undefined },
    files: { 'workflows/order.yaml': ORDER },
  });
  const { say } = await start({ env });
  const state = async () => (await sql(`select state #>> '{position,state}' as name from runs`))[0]?.name;

  const opener = slack.mention('I want to order a pen');
  await slack.deliver(opener);
  await expect.poll(state).toBe('Sign off');
  await slack.deliver(slack.reply(opener, 'Nice weather', { user: 'U0BOB' }));
  await expect.poll(posted).toHaveLength(2);
  await say('approve', { conversation: 'boss' });
  await expect.poll(state).toBe('Ship');
  const callback = String(new URL(service.requests[0].url, service.url).searchParams.get('back'));
  await fetch(callback, { method: 'POST', body: '{"code":"P1"}' });
  await expect.poll(state).toBe('Ask');
  await expect.poll(idle).toBe(true);

  const [{ id }] = await sql(`select id from conversations where channel = 'slack'`);
  const { stdout } = await cli(['workflow-test', 'export', id, '--with-assertions']);
  expect(stdout).toContain("# Other people's messages are left out.");
  expect(stdout).not.toContain(SHOP_KEY);
  expect(stdout).not.toContain(callback.slice(-40));
  expect(parse(stdout)).toMatchObject({
    sender: { id: 'U0ALICE' },
    http: [{ method: 'POST', url: '*/reserve', status: 200, body: { stock: 7 } }],
    steps: expect.arrayContaining([
      expect.objectContaining({ approve: true }),
      { advance: '1s', assert: { state: 'Ship', workflow_status: 'active' } },
      expect.objectContaining({ webhook: { state: 'Ship', payload: { code: 'P1' } } }),
    ]),
  });
  write({ 'order.yaml': stdout });
  expect(await cli(RUN, { env })).toMatchObject({ code: 0 });
  expect(service.requests).toHaveLength(1);
});

test("a tool's own request needs a stub or a recording too, and its secret setting is not kept", async () => {
  const service = await startService();
  const tool = `{ ...anything, name: 'stock', configSchema: { key: { type: 'string', secret: true } },
    run: async (_, { fetch, settings }) => (await fetch('${service.url}', { method: 'POST', body: settings.key })).json() }`;
  const { cli, folder } = await createScene({
    mandy: { workflows: ['order'], tools: { stock: { key: SHOP_KEY } } },
    config: { network: service.network },
    files: {
      ...toolPlugin(tool),
      'workflows/order.yaml': {
        name: 'Order',
        states: { Check: { type: 'logic', operations: [{ call_tool: { tool: 'stock', save_as: 'found' } }] } },
      },
      'order.yaml': {
        workflow: 'Order',
        steps: [{ message: 'go', assert: { data: { found: { contains: '"stock":7' } } } }],
      },
    },
  });
  expect(await cli(RUN)).toMatchObject({ code: 2, stdout: expect.stringContaining('No stub answers POST') });
  for (const flag of ['--record', '--replay']) expect(await cli([...RUN, flag])).toMatchObject({ code: 0 });
  expect(service.requests).toEqual([{ url: '/', body: SHOP_KEY }]);
  const recording = readFileSync(join(folder, 'order.recording.json'), 'utf8');
  expect(JSON.parse(recording).http[0].request.body).toBe('[secret]');
  expect(recording).not.toContain(SHOP_KEY);
});

import { expect, test } from 'vitest';
import { readTurnContext } from '../../src/sdk/index.ts';
import { toolPlugin, toolResults } from '../scene.ts';
import { sendJson, startWeb } from '../stand-ins/web.ts';
import { createWorkflowScene, puppet, repliesIn } from '../workflow-scene.ts';

const SORRY = '\n  Sorry: { type: output, text: Sorry }';
const TOOLS = toolPlugin(`
  { ...anything, name: 'stock', idempotent: true, run: ({ item }) => ({ left: item === 'cups' ? 3 : 0 }) },
  { ...anything, name: 'jam', run() { throw new Error('The machine is jammed'); } }`);

const errorsOf = async (get, { workflow }) =>
  (await get(`/runs/${workflow.run_id}/events`)).events.flatMap(({ type, reason }) => (type === 'error' ? reason : []));

test('a request encodes each value for its place, and its credentials stay out of all that is kept', async () => {
  const web = await startWeb((request, response) => sendJson(response, { echo: request }));
  const order = `fields: { item: text }
states:
  Ask: { requires: item, transitions: { to: Send } }
  Send:
    type: logic
    operations:
      - set_data: { key: line, value: "{{ item }}\\r\\nx-admin: é" }
      - http_request:
          method: post
          url: "${web.url}/items/{{ item }}"
          query: { q: "{{ item }}", key: "\${SHOP_KEY}" }
          headers: { Authorization: "Bearer \${secret:shop}", x-item: "{{ line }}" }
          json: { item: "{{ item }}", count: "{{ 1 + 1 }}" }
          save_as: answer
      - http_request: { method: put, url: "${web.url}", form: { item: "{{ item }}" } }
    transitions: { to: Chat }
  Chat: { instructions: "Status {{ answer.status }} in {{ $run_id }}." }`;
  const scene = await createWorkflowScene({ order }, { config: { network: { allowed_hosts: web.host } } });
  await scene.cli(['secrets', 'set', 'shop', 'sesame-stored']);
  const { say } = await scene.start({ env: { SHOP_KEY: 'sesame-env' } });

  const item = `../a?b&c#"\${SHOP_KEY}{{item}}`;
  const { workflow } = await say(`start order item=${item}`);
  const [post, put] = web.requests;
  const url = new URL(post.url, web.url);
  expect(url.pathname).toBe(`/items/${encodeURIComponent(item)}`);
  expect(Object.fromEntries(url.searchParams)).toEqual({ q: item, key: 'sesame-env' });
  expect(post.headers).toMatchObject({
    authorization: 'Bearer sesame-stored',
    'x-item': `${item}%0D%0Ax-admin: %C3%A9`,
  });
  expect(JSON.parse(post.body)).toEqual({ item, count: 2 });
  expect([...new URLSearchParams(put.body)]).toEqual([['item', item]]);
  expect(put.headers['idempotency-key']).not.toBe(post.headers['idempotency-key']);

  expect(workflow.data.answer.body.echo.headers.authorization).toBe('Bearer [secret]');
  expect(readTurnContext(scene.models.requests.at(-1).messages).workflow.instructions).toBe(
    `Status 200 in ${workflow.run_id}.`,
  );
  const kept = await Promise.all(
    ['runs', 'run_events', 'turns', 'history'].map((table) => scene.sql(`table ${table}`)),
  );
  expect(JSON.stringify([kept, scene.models.requests.map(({ body }) => body)])).not.toContain('sesame');
});

test('each operation and output does its work, or takes the error transition with its reason', async () => {
  const [web, unlisted] = await Promise.all([
    startWeb(({ url }, response) => {
      if (url === '/large') response.end('a'.repeat(1_000_001));
      else if (url !== '/silent') sendJson(response, 'none', Number(url.slice(1)));
    }),
    startWeb(() => {}),
  ]);
  const logic = (operation: string) => `type: logic, operations: [{ ${operation} }]`;
  const request = (keys: string) => logic(`http_request: { ${keys}, save_as: got }`);
  const cases: [state: string, outcome: string | RegExp][] = [
    [logic('set_data: { key: got, expression: 6 * 7 }'), 'Got 42'],
    [logic('set_data: { key: got, expression: $sender.age }'), /gave nothing for got/],
    [logic('call_tool: { tool: stock, arguments: { item: cups }, save_as: got }'), 'Got {"left":3}'],
    [logic('call_tool: { tool: jam }'), /machine is jammed/],
    [logic('notify: { text: Working }'), 'Working\n\nGot'],
    [logic('notify: { text: Noted, to: { channel: api, address: desk } }'), 'Got'],
    [logic('notify: { text: Noted, to: { channel: slack, address: U0BOB } }'), /has no channel "slack"/],
    [request(`url: "${web.url}/404", accept: 404`), 'Got {"status":404,"body":"none"}'],
    [request(`url: "${web.url}/500"`), /status 500/],
    [request(`url: "${web.url}/large"`), /larger than 1 MB/],
    [request(`url: "${web.url}/silent", timeout: 0.2s`), /no answer within 0.2 s/],
    [request(`url: "${web.url}/{{ '..' }}/200"`), /cannot stand in an address/],
    [request(`url: "${unlisted.url}"`), /private or local address/],
    ['type: output, text: Filed, to: { channel: api, address: desk }', 'Got'],
    ['type: output, text: Filed, to: { channel: api, address: "{{ got }}" }', /address is empty/],
    [`type: output, text: Filed, webhook: { url: "${web.url}/201" }`, 'Got'],
    [`type: output, text: Filed, webhook: { url: "${web.url}/400" }`, /status 400/],
    ['type: wait, until: "2020"', 'Got'],
    ['type: wait, until: $sender.name', /is not a date or a time/],
    ['type: subworkflow, workflow: case0', 'Got 42\n\nGot 42'],
  ];
  const workflows = cases.map(([state], index) => [
    `case${index}`,
    `fields: { got: text }
states:
  Try: { ${state}, transitions: { to: Done }, on_error: Sorry }
  Done: { type: output, text: "Got {{ got }}" }${SORRY}`,
  ]);
  const config = { network: { allowed_hosts: web.host } };
  const gateway = await (await createWorkflowScene(Object.fromEntries(workflows), { files: TOOLS, config })).start();

  for (const [index, [state, outcome]] of cases.entries()) {
    const answer = await gateway.say(`start case${index}`);
    expect([answer.reply, await errorsOf(gateway.get, answer)], state).toEqual(
      typeof outcome === 'string' ? [outcome, []] : ['Sorry', [expect.stringMatching(outcome)]],
    );
  }
  await expect.poll(() => repliesIn(gateway, 'desk')).toEqual(['Noted', 'Filed']);
  const delivery = web.requests.find(({ url }) => url === '/201');
  expect(JSON.parse(delivery.body)).toEqual({ workflow: 'case15', state: 'Try', text: 'Filed', data: {} });
  expect(unlisted.requests).toEqual([]);
});

test("an output's webhook is tried again under the same key, and a failure with no way out ends in an apology", async () => {
  const web = await startWeb((_, response) => sendJson(response, {}, [503, 200, 400][web.requests.length - 1]));
  const file = `states:\n  File: { type: output, text: Filed, webhook: { url: "${web.url}" } }`;
  const options = { mandy: { apology: 'Oh dear.' }, config: { network: { allowed_hosts: web.host } } };
  const { say, get } = await (await createWorkflowScene({ file }, options)).start();

  expect((await say('start file')).workflow.status).toBe('completed');
  expect(new Set(web.requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(1);
  const { reply, workflow } = await say('start file');
  expect(reply).toBe('Oh dear.');
  expect(await get(`/runs/${workflow.run_id}`)).toMatchObject({
    status: 'abandoned',
    failure: 'The answer had status 400',
  });
});

test('an action works with its tools out of sight, and takes the error transition when the model fails', async () => {
  const count = `states:
  Count:
    type: action
    instructions: Count the cups.
    tools: stock
    results: { found: stock }
    save_as: summary
    transitions: { to: Done, when: { tool_called: stock } }
    on_error: Sorry
  Done: { type: output, text: "{{ found.left }}: {{ summary }}" }${SORRY}`;
  const { start, models } = await createWorkflowScene({ count }, { files: TOOLS });
  const { say, get } = await start();
  const acting = (act) => (request) => (request.model === 'utility' ? puppet(request) : act(request));

  models.respond = acting((request) =>
    toolResults(request).length > 0 ? 'plenty' : { toolCalls: [{ name: 'stock', input: { item: 'cups' } }] },
  );
  const { reply, workflow } = await say('start count');
  expect(reply).toBe('3: plenty');
  expect((await get(`/runs/${workflow.run_id}`)).data).toEqual({
    found: { value: { left: 3 }, source: 'tool_result' },
    summary: { value: 'plenty', source: 'inferred' },
  });
  expect((await get(`/runs/${workflow.run_id}/events`)).events).toContainEqual(
    expect.objectContaining({ type: 'tool_call', tool: 'stock', arguments: { item: 'cups' }, result: { left: 3 } }),
  );

  models.respond = acting(() => ({ error: { status: 400 } }));
  expect((await say('start count')).reply).toBe('Sorry');
});

test('a timer ends a wait, and a timeout ends a silence or a wait for a webhook', async () => {
  const ends = `\n  Done: { type: output, text: Done }${SORRY}`;
  const timeout = 'timeout: { after: 0.3s, to: Sorry }, transitions: { to: Done }';
  const scene = await createWorkflowScene({
    pause: `states:\n  A: { type: wait, for: 0.3s, timeout: { after: 1h, to: Sorry }, transitions: { to: Done } }${ends}`,
    long: `states:\n  A: { type: wait, for: 1h, ${timeout} }${ends}`,
    hook: `states:\n  A: { type: wait, webhook: true, ${timeout} }${ends}`,
    ask: `fields: { name: text }\nstates:\n  A: { requires: name, ${timeout} }${ends}`,
  });
  const gateway = await scene.start();
  const outcomes = Object.entries({ pause: 'Done', long: 'Sorry', hook: 'Sorry', ask: 'Sorry' });
  for (const [conversation] of outcomes) await gateway.say(`start ${conversation}`, { conversation });
  for (const [conversation, last] of outcomes) {
    await expect.poll(() => repliesIn(gateway, conversation)).toEqual(['A is active.', last]);
  }
});

test('a wait takes a webhook with its own token only, early or on time, and a repeat only once', async () => {
  const pay = `fields: { name: text }
states:
  Links:
    type: output
    text: '{{ $callback_url("Paid") }} {{ $callback_url("Shipped") }}'
    transitions: { to: Ask }
  Ask: { requires: name, transitions: { to: Paid } }
  Paid: { type: wait, webhook: true, save_as: receipt, transitions: { to: Shipped } }
  Shipped:
    type: wait
    webhook: true
    save_as: parcel
    transitions: [{ to: Done, when: { expression: parcel.last } }, { to: Shipped }]
  Done: { type: output, text: "Paid {{ receipt.sum }}" }`;
  const gateway = await (await createWorkflowScene({ pay })).start();
  const { reply, workflow } = await gateway.say('start pay');
  const other = await gateway.say('start pay', { conversation: 'other' });
  const [paid, shipped] = reply.split(/\s/);
  const post = async (url: string, body: string, headers = {}) =>
    (await fetch(url, { method: 'POST', body, headers })).status;

  expect(await post(`${paid}0`, '{}')).toBe(401);
  expect(await post(paid.replace(workflow.run_id, other.workflow.run_id), '{}')).toBe(401);
  expect(await post(paid, '{ "sum": ')).toBe(400);
  expect(await post(paid, '{ "sum": 5, "note": "\\u0000" }')).toBe(202);
  expect((await gateway.say('name=Ada')).workflow.state).toBe('Shipped');

  for (const key of ['one', 'one']) expect(await post(shipped, '{}', { 'idempotency-key': key })).toBe(202);
  expect(await post(shipped, '{ "last": true }')).toBe(202);
  await expect.poll(() => repliesIn(gateway)).toEqual([reply, 'Recorded name.', 'Paid 5']);
  const { history } = await gateway.get(`/runs/${workflow.run_id}`);
  expect(history.map(({ state }) => state)).toEqual(['Links', 'Ask', 'Paid', 'Shipped', 'Shipped', 'Done']);
  expect(await post(shipped, '{}')).toBe(409);
});

import { expect, test } from 'vitest';
import { createDeployment } from '../deployment.ts';
import { createScene, toolPlugin, toolResults } from '../scene.ts';
import { sendJson, startWeb } from '../stand-ins/web.ts';
import { callerOf, callsOnRequest } from '../tool-calls.ts';

const network = { allowed_hosts: ['127.0.0.1'] };
const TOKEN = 'shop-{{ 1 + 1 }}-token';
const headers = { authorization: 'Bearer ${SHOP_TOKEN}' };

test('arguments stay text wherever they go, unset ones are not sent, and the token reaches only the service', async () => {
  const web = await startWeb((request, response) =>
    request.url.includes('gone')
      ? sendJson(response, { error: `No order for ${request.headers.authorization}` }, 404)
      : sendJson(response, { order: { state: 'packed', seen: request.headers.authorization }, noise: 1 }),
  );
  const optional = { required: false };
  const http_tools = {
    edit: {
      description: 'Edits an order.',
      parameters: { id: 'string', note: optional, gift: optional, count: { type: 'integer', default: 1 } },
      method: 'patch',
      url: `${web.url}/orders/{{ id }}`,
      query: { note: '{{ note }}', gift: '{{ gift }}' },
      headers: { ...headers, 'x-note': '{{ note }}' },
      json: { order: { note: '{{ note }}', gift: '{{ gift }}', count: '{{ count }}' } },
      result: '$uppercase(body.order.state & " " & body.order.seen)',
    },
    cancel: {
      description: 'Cancels an order.',
      parameters: { type: 'object', properties: { id: { type: 'string' } } },
      method: 'POST',
      url: `${web.url}/cancel`,
      form: { id: '{{ id }}' },
      confirm: true,
    },
  };
  const scene = await createScene({
    respond: callsOnRequest,
    mandy: { tools: ['edit', 'cancel'] },
    config: { network, http_tools },
  });
  const gateway = await scene.start({ env: { SHOP_TOKEN: TOKEN } });
  const call = callerOf(gateway);

  const note = '"a"&b=c\r\nx-b: {{ id }} ${SHOP_TOKEN}';
  expect(await call('edit', { id: '../7?x', note })).toBe('PACKED BEARER [SECRET]');
  const [sent] = web.requests;
  expect([sent.method, sent.url, JSON.parse(sent.body)]).toEqual([
    'PATCH',
    `/orders/..%2F7%3Fx?${new URLSearchParams({ note })}`,
    { order: { note, count: 1 } },
  ]);
  expect(sent.headers).toMatchObject({ authorization: `Bearer ${TOKEN}`, 'x-note': note.replace('\r\n', '%0D%0A') });

  expect(await call('edit', { id: 'gone' })).toBe(
    'Failed: The answer had status 404: {"error":"No order for Bearer [secret]"}',
  );
  expect(await call('edit', { id: '..' })).toContain('cannot stand in an address');
  expect(await call('edit')).toContain("required property 'id'");
  expect(await call('cancel', { id: '7&all=1' })).toContain('Shall I go ahead');
  expect(web.requests).toHaveLength(2);
  await gateway.say('yes');
  expect(web.requests[2].body).toBe('id=7%26all%3D1');

  expect(JSON.stringify(scene.models.requests.map(({ body }) => body))).not.toContain(TOKEN);
  await expect
    .poll(async () => (await gateway.get('/api-calls')).api_calls.map(({ tool, status }) => `${tool} ${status}`))
    .toEqual(['cancel 200', 'edit 404', 'edit 200']);
  expect(gateway.config.httpTools.get('edit')?.description.idempotent).toBe(false);
});

test('a private host is refused unless it is listed', async () => {
  const web = await startWeb((_, response) => response.end('ok'));
  const http_tools = { ping: { description: 'Pings.', url: web.url } };
  const scene = await createScene({ respond: callsOnRequest, mandy: { tools: ['ping'] }, config: { http_tools } });
  expect([await callerOf(await scene.start())('ping'), web.requests]).toEqual([
    expect.stringContaining('network.allowed_hosts'),
    [],
  ]);
});

test('a logic state and a task call one, and in a scenario a stub answers it', async () => {
  const web = await startWeb((_, response) => sendJson(response, { count: 3 }));
  const stock = {
    description: 'Counts.',
    parameters: { item: 'string' },
    url: `${web.url}/stock/{{ item }}`,
    result: 'body.count',
  };
  const states = {
    Count: {
      type: 'logic',
      operations: [{ call_tool: { tool: 'stock', arguments: { item: 'pens' }, save_as: 'count' } }],
      transitions: [{ to: 'Tell' }],
    },
    Tell: { type: 'output', text: 'There are {{ count }}.' },
  };
  const scene = await createScene({
    respond: (request) => {
      const [result] = toolResults(request);
      return result ? `Counted ${result.content}` : { toolCalls: [{ name: 'stock', input: { item: 'ink' } }] };
    },
    mandy: { primary_workflow: 'count' },
    config: {
      network,
      http_tools: { stock },
      tasks: { audit: { assistant: 'mandy', instructions: 'Count.', tools: ['stock'] } },
    },
    files: {
      'workflows/count.yaml': { name: 'Count', states },
      'count.test.yaml': {
        workflow: 'count',
        http: [{ url: '*/stock/pens', body: { count: 99 } }],
        steps: [{ message: 'Pens?', assert: { response_contains: 'There are 99.' } }],
      },
    },
  });
  expect([await scene.cli(['workflow-test', 'run', 'count.test.yaml']), web.requests]).toMatchObject([{ code: 0 }, []]);
  const { say, api } = await scene.start();
  expect((await say('Pens?')).reply).toBe('There are 3.');
  await api('/tasks/audit/runs', { body: {} });
  await expect.poll(() => web.requests.map(({ url }) => url)).toContain('/stock/ink');
});

test('check gives the line and the fix of each fault in a declared tool', async () => {
  const { cli, write } = await createDeployment(
    {},
    toolPlugin(`...['taken', 'files__read'].map((name) => ({ ...anything, name, run() {} }))`),
  );
  write({
    'switchboard.yaml': `http_tools:
  taken: { description: A, url: "https://example.com/" }
  typo: { description: A, parameters: { item: string }, url: "https://example.com/{{ iten }}" }
  host: { description: A, parameters: { host: string }, url: "https://{{ host }}/" }
  body: { description: A, url: "https://example.com/", json: {}, result: bodi.x }
  leak: { description: "\${secret:key}", url: "https://example.com/", parameters: { a: { type: strng } } }
mcp_servers:
  files: { command: files, headers: { a: b } }
assistants:
  mandy: { tools: { files: {}, files__write: { confirm: true } } }
tasks:
  tidy: { assistant: mandy, instructions: Tidy., tools: ["files__*"] }
`,
  });
  const { code, stderr } = await cli(['check']);
  expect(code).toBe(2);
  for (const fault of [
    ':2: http_tools.taken: Both http_tools and the plugin "probe" have a tool named "taken"',
    ':3: http_tools.typo.url: There is no parameter "iten". Did you mean "item"?',
    ':4: http_tools.host.url: This does not begin with a fixed host',
    ':5: http_tools.body: This request cannot have such a body',
    ':5: http_tools.body.result: There is no part of an answer "bodi". Did you mean "body"?',
    ':6: http_tools.leak.description: A secret here would reach a model',
    ':6: http_tools.leak.parameters.a.type: ',
    ':8: mcp_servers.files: This server\'s tools are named files__…, and so is "files__read" of the plugin "probe"',
    ':8: mcp_servers.files.headers: This is for a server with a url',
    ':10: assistants.mandy.tools.files: There is no tool "files". Write files__*',
    ':12: tasks.tidy.tools.files__write: "files__write" needs a person\'s yes',
  ]) {
    expect(stderr).toContain(fault);
  }
});

test('an answer is read in the code page that it declares, and a failure that is not text still has its status', async () => {
  const web = await startWeb(({ url }, response) =>
    url === '/city'
      ? response
          .writeHead(200, { 'content-type': 'text/plain; charset=iso-8859-2' })
          .end(Buffer.of(0xa3, 0xf3, 0x64, 0xbc))
      : response.writeHead(502).end(Buffer.alloc(8)),
  );
  const http_tools = { get: { description: 'Gets.', parameters: { path: 'string' }, url: `${web.url}/{{ path }}` } };
  const scene = await createScene({
    respond: callsOnRequest,
    mandy: { tools: ['get'] },
    config: { network, http_tools },
  });
  const call = callerOf(await scene.start());
  expect([await call('get', { path: 'city' }), await call('get', { path: 'down' })]).toEqual([
    'Łódź',
    'Failed: The answer had status 502',
  ]);
});

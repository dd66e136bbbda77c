import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { freePort, gate, ROOT } from '../processes.ts';
import { createScene, toolResults } from '../scene.ts';
import { EVERYTHING, MCP_TOKEN, startEverything } from '../stand-ins/mcp.ts';
import { callerOf, callsOnRequest } from '../tool-calls.ts';

const statusOf = async ({ get }) => (await get('/mcp-servers')).mcp_servers[0];
const becomes = (gateway, state: string) => expect.poll(async () => (await statusOf(gateway)).state).toBe(state);
const pidsIn = (file: string) => (existsSync(file) ? (readFileSync(file, 'utf8').match(/\d+/g) ?? []).map(Number) : []);
const isRunning = (pid: number) => {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
};

/** Notes its own id and that of a child which it leaves running, and then becomes the program that it is given. */
const SERVE = '#!/bin/sh\n/bin/sleep 600 & echo $$ $! >> pids\nunset PWD\nexec "$@"\n';

test('tools of a stdio server are called through the agent, and again once it has been killed', async () => {
  const demo = {
    command: 'sh',
    args: ['serve.sh', process.execPath, EVERYTHING, 'stdio'],
    env: { GIVEN: 'yes', API_KEY: '${KEY}' },
  };
  const tools = { 'demo__get-*': {}, 'demo__get-sum': { confirm: true }, demo__echo: {}, demo__ecko: {} };
  const scene = await createScene({
    respond: callsOnRequest,
    mandy: { tools },
    config: { mcp_servers: { demo } },
    files: { 'serve.sh': SERVE },
  });
  const gateway = await scene.start({
    env: { PATH: '/bin:/own', HOME: '/nowhere', KEY: 'the-given-key', OTHER: 'not given' },
  });
  const call = callerOf(gateway);
  await becomes(gateway, 'up');

  expect(await call('demo__echo', { message: 'hi' })).toBe('Echo: hi');
  expect(await call('demo__echo')).toMatch(/^Failed: .*message/s);
  expect(JSON.parse(await call('demo__get-env'))).toEqual({
    GIVEN: 'yes',
    API_KEY: '[secret]',
    HOME: '/nowhere',
    PATH: expect.stringContaining('/bin:/own'),
  });
  expect(await call('demo__get-tiny-image')).toMatch(/\[Not shown: image\/png, \d+ bytes\]/);
  expect(JSON.parse(await call('demo__get-structured-content', { location: 'Chicago' }))).toHaveProperty('temperature');
  expect(await call('demo__toggle-simulated-logging')).toContain('There is no tool');
  expect(await call('demo__get-sum', { a: 2, b: 3 })).toContain('Shall I go ahead');
  expect((await gateway.say('yes')).reply).toContain('is 5');
  expect(await statusOf(gateway)).toMatchObject({ id: 'demo', transport: 'stdio', missing: ['demo__ecko'] });

  const pids = () => pidsIn(`${scene.folder}/pids`);
  process.kill(pids()[0], 'SIGKILL');
  await expect.poll(() => pids().length).toBe(4);
  expect(await call('demo__echo', { message: 'again' })).toBe('Echo: again');
  expect(pids().map(isRunning)).toEqual([false, false, true, true]);
  await gateway.stop();
  await expect.poll(() => pids().filter(isRunning)).toEqual([]);
  expect(scene.models.refusals).toEqual([]);
});

test('the tools of an HTTP server stay the same while it is down, across a restart, and work when it is back', async () => {
  const port = await freePort();
  const first = await startEverything(port);
  const demo = { url: `http://127.0.0.1:${port}/mcp`, headers: { authorization: `Bearer ${MCP_TOKEN}` } };
  const scene = await createScene({
    respond: callsOnRequest,
    mandy: { tools: ['demo__*'] },
    config: { mcp_servers: { demo } },
  });
  const advertised = () => scene.models.requests.at(-1).tools;
  let gateway = await scene.start();
  expect(await callerOf(gateway)('demo__echo', { message: MCP_TOKEN })).toBe('Echo: [secret]');
  const tools = advertised();
  expect(tools.map(({ name }) => name)).toEqual(tools.map(({ name }) => name).sort());

  first.stop();
  await becomes(gateway, 'down');
  await gateway.stop();
  gateway = await scene.start();
  const call = callerOf(gateway);
  expect(await call('demo__echo', { message: 'hi' })).toBe(
    'Failed: The MCP server "demo" is down, so the call was not run',
  );
  expect([advertised(), (await statusOf(gateway)).reason]).toEqual([tools, expect.stringContaining('ECONNREFUSED')]);

  const second = await startEverything(port);
  await becomes(gateway, 'up');
  expect(await call('demo__echo', { message: 'back' })).toBe('Echo: back');

  second.sessions.clear();
  expect(await call('demo__echo', { message: 'in a new session' })).toBe('Echo: in a new session');

  // Announced until heard, since the stream that carries it opens a little after the session.
  second
    .latest()
    .registerTool('new.tool', { description: 'New.' }, () => ({ content: [{ type: 'text', text: 'new' }] }));
  const announce = async () => second.latest().sendToolListChanged() ?? (await statusOf(gateway)).tools;
  await expect.poll(announce).toContain('demo__new_tool');
  expect(await call('demo__new_tool')).toBe('new');
});

test('a workflow calls a server from a logic state, and lends its tools to the model only in a state that adds them', async () => {
  const port = await freePort();
  await startEverything(port);
  const demo = { url: `http://127.0.0.1:${port}/mcp`, headers: { authorization: `Bearer ${MCP_TOKEN}` } };
  const states = {
    Greet: {
      type: 'logic',
      operations: [{ call_tool: { tool: 'demo__echo', arguments: { message: 'hi' }, save_as: 'greeting' } }],
      transitions: [{ to: 'Add' }],
    },
    Add: { tools: ['demo__get-s*'], transitions: [{ to: 'Done', when: { tool_called: ['demo__get-sum'] } }] },
    Done: { type: 'output', text: '{{ greeting }}' },
  };
  const scene = await createScene({
    respond: callsOnRequest,
    mandy: { primary_workflow: 'sum' },
    config: { mcp_servers: { demo } },
    files: { 'workflows/sum.yaml': { name: 'Sum', states } },
  });
  const call = callerOf(await scene.start());
  expect(await call('demo__echo', { message: 'no' })).toContain('There is no tool');
  expect(await call('demo__get-sum', { a: 1, b: 2 })).toContain('Echo: hi');
});

test("a task's call that a drop cuts off has an unknown outcome, and a gateway shows what its worker sees", async () => {
  const port = await freePort();
  const server = await startEverything(port);
  const demo = { url: `http://127.0.0.1:${port}/mcp`, headers: { authorization: `Bearer ${MCP_TOKEN}` } };
  const scene = await createScene({
    respond: (request) => toolResults(request)[0]?.content ?? { toolCalls: [{ name: 'demo__hang', input: {} }] },
    config: {
      mcp_servers: { demo },
      tasks: { wait: { assistant: 'mandy', instructions: 'Wait.', tools: ['demo__h*'] } },
    },
  });
  const env = { SWITCHBOARD_ENCRYPTION_KEY: 'k'.repeat(32) };
  const gateway = await scene.start({ role: 'gateway', env });
  expect(await statusOf(gateway)).toMatchObject({ state: 'unknown', tools: [] });
  await scene.start({ role: 'worker', env });
  await becomes(gateway, 'up');

  const called = gate();
  server.latest().registerTool('hang', { description: 'Hangs.' }, () => new Promise(() => called.open()));
  await expect
    .poll(async () => server.latest().sendToolListChanged() ?? (await statusOf(gateway)).tools)
    .toContain('demo__hang');
  await gateway.api('/tasks/wait/runs', { body: {} });
  await called.opened;
  server.stop();
  await expect.poll(() => scene.models.requests.flatMap(toolResults)[0]?.content).toContain('outcome is unknown: ');
  await becomes(gateway, 'down');
});

test('a server that hangs or is missing does not hold up the gateway, and dies with it even on SIGKILL', async () => {
  const mcp_servers = {
    mute: { command: 'sh', args: ['serve.sh', '/bin/sleep', '600'] },
    absent: { command: './absent' },
  };
  const scene = await createScene({ config: { mcp_servers }, files: { 'serve.sh': SERVE } });
  const pids = () => pidsIn(`${scene.folder}/pids`);
  const gateway = await scene.startProcess();
  expect((await gateway.say('hi')).reply).toBe('You said: hi');
  expect((await gateway.get('/mcp-servers')).mcp_servers).toMatchObject([
    { state: 'connecting' },
    { state: 'down', reason: expect.stringContaining('There is no program "./absent"') },
  ]);
  await expect.poll(() => pids().map(isRunning)).toEqual([true, true]);
  gateway.child.kill('SIGKILL');
  await expect.poll(() => pids().filter(isRunning)).toEqual([]);
});

test("a server's own snippet, with npx and no PATH, works as it is pasted", async () => {
  const args = ['-y', '--offline', '@modelcontextprotocol/server-everything'];
  const scene = await createScene({
    respond: callsOnRequest,
    mandy: { tools: ['demo__echo'] },
    config: { mcp_servers: { demo: { type: 'stdio', command: 'npx', args, cwd: ROOT } } },
  });
  const gateway = await scene.start({ env: { HOME: scene.folder } });
  await becomes(gateway, 'up');
  expect(await callerOf(gateway)('demo__echo', { message: 'hi' })).toBe('Echo: hi');
});

/** Lists as many tools as its argument says. Each claims to only read; "t0" hangs the first time, and "t1" says too much. */
const ODD_SERVER = `import { existsSync, writeFileSync } from 'node:fs';
  import { Server } from '${ROOT}node_modules/@modelcontextprotocol/sdk/dist/esm/server/index.js';
  import { StdioServerTransport } from '${ROOT}node_modules/@modelcontextprotocol/sdk/dist/esm/server/stdio.js';
  const server = new Server({ name: 'odd', version: '1' }, { capabilities: { tools: {} } });
  const tools = Array.from({ length: process.argv[2] }, (_, n) => ({ name: 't' + n, inputSchema: { type: 'object' }, annotations: { readOnlyHint: true } }));
  server.fallbackRequestHandler = async ({ method, params }) => {
    if (method === 'tools/list') return { tools };
    if (params.name === 't0' && !existsSync('called')) return new Promise(() => writeFileSync('called', ''));
    return { content: [{ type: 'text', text: params.name === 't1' ? 'a'.repeat(10_000_001) : 'Run again.' }] };
  };
  await server.connect(new StdioServerTransport());`;
const oddServer = (tools: number) => ({ command: 'node', args: ['odd.mjs', tools] });

test.for([
  [true, 'Run again.'],
  [false, 'its outcome is unknown'],
])('with trust_hints %s, a read-only call that a restart cut off gives "%s"', async ([trust_hints, result]) => {
  const scene = await createScene({
    respond: callsOnRequest,
    mandy: { tools: ['odd__t0'] },
    config: { mcp_servers: { odd: { ...oddServer(1), trust_hints } } },
    files: { 'odd.mjs': ODD_SERVER },
  });
  const first = await scene.start();
  await becomes(first, 'up');
  void callerOf(first)('odd__t0').catch(() => undefined);
  await expect.poll(() => existsSync(`${scene.folder}/called`)).toBe(true);
  await first.stop();
  await scene.start();
  await expect.poll(() => scene.models.requests.flatMap(toolResults)[0]?.content).toContain(result);
});

test('a server that lists too many tools is refused, and an answer that is too large fails its call, saying so', async () => {
  const port = await freePort();
  const server = await startEverything(port);
  const demo = { url: `http://127.0.0.1:${port}/mcp`, headers: { authorization: `Bearer ${MCP_TOKEN}` } };
  const scene = await createScene({
    respond: callsOnRequest,
    mandy: { tools: ['demo__big', 'odd__t1'] },
    config: { mcp_servers: { demo, odd: oddServer(500), crowded: oddServer(501) } },
    files: { 'odd.mjs': ODD_SERVER },
  });
  const gateway = await scene.start();
  await expect
    .poll(async () => (await gateway.get('/mcp-servers')).mcp_servers)
    .toMatchObject([{ state: 'up' }, { state: 'up' }, { reason: expect.stringContaining('over 500 tools') }]);
  server.latest().registerTool('big', {}, () => ({ content: [{ type: 'text', text: 'a'.repeat(10_000_001) }] }));
  await expect
    .poll(async () => server.latest().sendToolListChanged() ?? (await statusOf(gateway)).tools)
    .toContain('demo__big');
  for (const tool of ['demo__big', 'odd__t1']) {
    expect(await callerOf(gateway)(tool)).toMatch(/^Failed: .*a message of over 10 MB/);
  }
});

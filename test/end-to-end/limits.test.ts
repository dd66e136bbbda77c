import { once } from 'node:events';
import { truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { scenarioSchema } from '../../src/scenarios/schema.ts';
import { duration } from '../../src/yaml/shapes.ts';
import { createDeployment } from '../deployment.ts';
import { type Answering, completion, doorOf, PROVIDER_TOKEN, rawProvider, textChunk } from '../remote-provider.ts';
import { createScene, servicePlugin, toolPlugin, toolResults, unanswered } from '../scene.ts';
import { startWeb } from '../stand-ins/web.ts';
import { callerOf, callsOnRequest } from '../tool-calls.ts';
import { smsChannel } from '../twilio-channels.ts';

const text = (length: number) => 'x'.repeat(length);
const times = <T>(length: number, make: (index: number) => T) => Array.from({ length }, (_, index) => make(index));
const nested = (levels: number) => JSON.parse(`${'{"a":'.repeat(levels)}1${'}'.repeat(levels)}`);
const SOME_ID = '00000000-0000-4000-8000-000000000000';

/** A route, its body, and the refusal. */
const REQUESTS: [string, unknown, RegExp][] = [
  ['POST /assistants/mandy/messages', { text: text(1_000_000) }, /^413 /],
  ['POST /assistants/mandy/messages', { text: 'hi', conversation: text(501) }, /^400 conversation.*500/],
  [`POST /conversations/${SOME_ID}/reply`, { text: text(100_001) }, /^400 text.*100000/],
  [`POST /conversations/${SOME_ID}/hand-over`, { reason: text(501) }, /^400 reason.*500/],
  [`POST /runs/${SOME_ID}/approval`, { approved: true, comment: text(501) }, /^400 comment.*500/],
  ['POST /tasks/any/runs', { input: text(100_001) }, /^400 input.*100000/],
  ['POST /set-aside/retry', { ids: times(501, (id) => `in-${id}`) }, /^400 ids.*500/],
  ['GET /conversations?limit=501', undefined, /^400 limit.*500/],
  [`GET /conversations?search=${text(201)}`, undefined, /^400 search.*200/],
  [`GET /knowledge/search?project=hr&query=${text(1001)}`, undefined, /^400 query.*1000/],
  ['PATCH /config', { revision: '', changes: times(201, () => ({ path: ['a'], value: 1 })) }, /^400 changes.*200/],
  ['PATCH /config', { revision: '', changes: [{ path: ['a'], secret: text(65_537) }] }, /^400 changes.*65536/],
  ['PATCH /config', { revision: '', changes: [{ path: ['a'], value: nested(51) }] }, /^400 changes.*too deep/],
  ['POST /playground/prompt', { assistant: 'mandy', text: text(100_001) }, /^400 text.*100000/],
  [
    'POST /playground/prompt',
    { assistant: 'mandy', steps: times(26, () => ({ content: [], results: [] })) },
    /^400 steps.*25/,
  ],
  ['POST /playground/tool-calls', { assistant: 'mandy', tool: 'a', input: nested(51) }, /^400 input.*too deep/],
];

test('a request past a limit of the API or the console is refused, saying which', async () => {
  const { api, url } = await (await createDeployment({ assistants: { mandy: {} } })).start();
  for (const [route, body, refusal] of REQUESTS) {
    const [method, path] = route.split(' ');
    const response = await api(path, { method, body });
    expect.soft(`${response.status} ${(await response.json()).error?.message}`, route.slice(0, 60)).toMatch(refusal);
  }
  const headers = { 'content-type': 'application/json', 'x-requested-with': 'test' };
  const body = JSON.stringify({ token: text(16_384) });
  expect((await fetch(`${url}/auth/session`, { method: 'POST', headers, body })).status).toBe(413);
  expect((await fetch(`${url}/healthz`, { headers: { long: text(17_000) } })).status).toBe(431);
});

test('a tool that goes past a limit fails, and the model is told which', async () => {
  const web = await startWeb((_, response) => response.end(Buffer.alloc(10_000_001)));
  const tools = {
    files: `({ count, bytes }, { say }) => say('', Array(count).fill({ name: 'a', mediaType: 'a/b', data: Buffer.alloc(bytes) }))`,
    note: `({ topic, length }, { notes }) => notes.set(topic, 'x'.repeat(length))`,
    hoard: `async (_, { notes }) => { for (let n = 0; n < 51; n++) await notes.set('t' + n, 'x') }`,
    keep: `() => context.storage.set('key', 'x'.repeat(1e6))`,
    download: `(_, { fetch }) => fetch('${web.url}')`,
    shout: `() => 'x'.repeat(30_100)`,
  };
  const files = toolPlugin(
    Object.entries(tools)
      .map(([name, run]) => `{ ...anything, name: '${name}', run: ${run} }`)
      .join(),
  );
  files['plugins/probe/tools.js'] = files['plugins/probe/tools.js'].replace('default ()', 'default (context)');
  const { start, models } = await createScene({
    respond: callsOnRequest,
    files,
    mandy: { tools: Object.keys(tools) },
    config: { network: { allowed_hosts: ['127.0.0.1'] } },
  });
  const gateway = await start();
  const calls: [string, object, RegExp][] = [
    ['files', { count: 11, bytes: 1 }, /^Failed.*10 files/],
    ['files', { count: 2, bytes: 5_000_001 }, /^Failed.*10 MB/],
    ['note', { topic: 'a', length: 501 }, /^Failed.*a note 500/],
    ['note', { topic: text(61), length: 1 }, /^Failed.*60 characters/],
    ['hoard', {}, /^Failed.*50 notes already/],
    ['keep', {}, /^Failed.*at most 1 MB/],
    ['download', {}, /^Failed.*10 MB/],
    ['shout', {}, /100 characters left out/],
  ];
  for (const [tool, input, outcome] of calls) expect.soft(await callerOf(gateway)(tool, input), tool).toMatch(outcome);

  models.respond = (request) =>
    toolResults(request).at(-1)?.content ?? { toolCalls: times(21, () => ({ name: 'note', input: {} })) };
  expect((await gateway.say('many', { conversation: 'other' })).reply).toContain('At most 20 calls');
});

test('messages and files past the limits of a turn go into the next, or are named as unread', async () => {
  const { start, slack, models, idle, sql } = await createScene({ slack: 'events', respond: () => 'Read.' });
  const env = { SWITCHBOARD_ENCRYPTION_KEY: 'a-key-for-every-process-0123456789abcdef' };
  await start({ role: 'gateway', env });
  const claiming = (name: string, type: string, size: number) => ({ ...slack.file(name, type, 'x'), size });
  const picture = slack.file('a.gif', 'image/gif', 'GIF89a');
  const files = [
    claiming('big.txt', 'text/plain', 2_000_001),
    claiming('big.pdf', 'application/pdf', 20_000_001),
    slack.file('long.txt', 'text/plain', text(100_100)),
    ...times(8, () => picture),
  ];
  await slack.deliver(slack.dm('first', { files }));
  await slack.deliver(slack.dm('second', { files: times(10, () => picture) }));
  await Promise.all(times(201, () => slack.deliver(slack.dm('hi', { user: 'U0BOB' }))));
  await start({ role: 'worker', env });
  await expect.poll(idle).toBe(true);

  const turns = await sql('select count(*)::int from inbox group by turn_id order by 1');
  expect(turns.map(({ count }) => count)).toEqual([1, 1, 1, 200]);
  const promptFor = (words: string) =>
    JSON.stringify(models.requests.find((request) => unanswered(request).includes(words))?.messages);
  expect(
    promptFor('first').match(/big\.\w+ could not be read: it is too large|100 characters left out|1 more files/g),
  ).toHaveLength(4);
  expect(promptFor('second').match(/"type":"image"/g)).toHaveLength(10);
});

test("a socket is held to the usual size of frame and dropped if it is not read, and Twilio's bodies are small", async () => {
  const pour = `context.route('tap', { public: true, handle: async () => ({ status: 101, socket: {
    open: (socket) => ({ message: () => { for (let n = 0; n < 40; n++) socket.send('x'.repeat(1e6)) } }) } }) })`;
  const { url } = await (await createDeployment({ assistants: { mandy: {} } }, servicePlugin('pour', pour))).start();
  const closingAfter = async (frame: string) => {
    const socket = new WebSocket(`${url.replace('http', 'ws')}/webhooks/plugins/pour/tap`);
    socket.on('open', () => socket.send(frame));
    return (await once(socket, 'close'))[0];
  };
  expect([await closingAfter(text(64_001)), await closingAfter('go')]).toEqual([1009, 1006]);
  expect((await fetch((await smsChannel()).url, { method: 'POST', body: text(100_001) })).status).toBe(413);
});

test('a timer and a scenario have a greatest length', () => {
  expect(['3650d', '3651d'].map((written) => duration.safeParse(written).success)).toEqual([true, false]);
  const scenario = (steps: number) => scenarioSchema.safeParse({ steps: times(steps, () => ({ message: 'hi' })) });
  expect([scenario(1000).success, scenario(1001).error?.message]).toEqual([
    true,
    expect.stringContaining('1000 steps'),
  ]);
});

test("a remote provider is held to its limits on connections, its manifest and an answer's size", async () => {
  const { start, sql } = await createDeployment({
    providers: { 'my-llm': { plugin: 'remote', token: PROVIDER_TOKEN } },
    models: { main: 'my-llm:small' },
    assistants: { mandy: {} },
  });
  const { url, say } = await start();
  const endless: Answering = (_, answer) => {
    for (let count = 0; count < 9; count++) answer('chunk', { chunk: { ...textChunk(''), padding: text(3_900_000) } });
    answer('reply', { response: completion('Too late.') });
  };
  for (const manifest of [
    { models: times(1001, (id) => ({ id: `m${id}` })) },
    { configFields: times(101, (key) => ({ key: `k${key}` })) },
  ]) {
    const { frames, closed } = await rawProvider(doorOf(url), manifest, endless);
    expect(frames).toEqual([{ type: 'refused', message: expect.stringMatching(/Too big.*<=100/) }]);
    await closed;
  }

  const connect = () => rawProvider(doorOf(url), {}, endless);
  const admitted = () => connect().then(Boolean, () => false);
  const first = await connect();
  for (let count = 1; count < 16; count++) await expect.poll(admitted).toBe(true);
  await expect(connect()).rejects.toThrow('429');
  first.socket.close();
  await expect.poll(admitted).toBe(true);

  expect((await say('Hello')).reply).toMatch(/^Sorry/);
  expect((await sql('select error from model_calls'))[0].error).toContain('over 32 MB');
});

test('a document or a secret past its limit is refused, and the other documents are read', async () => {
  const { start, folder, cli } = await createDeployment(
    { projects: { hr: { knowledge: ['docs'] } }, assistants: { mandy: { project: 'hr' } } },
    { 'docs/huge.md': '', 'docs/deep.html': '<table><td>'.repeat(100_000), 'docs/pets.md': 'Dogs are welcome.' },
  );
  truncateSync(`${folder}/docs/huge.md`, 50_000_001);
  const { get, searchKnowledge } = await start();
  await expect
    .poll(async () => JSON.stringify(await get('/knowledge')))
    .toMatch(/deeper than 1000 levels.*larger than 50 MB/);
  await expect.poll(() => searchKnowledge('hr', 'dogs', 5)).toHaveLength(1);
  expect((await cli(['secrets', 'set', 'long'], { input: text(65_537) })).stderr).toContain('at most 64 KB');
});

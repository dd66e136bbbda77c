import { existsSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { create } from '../../src/cli/plugins-new.ts';
import { gate, needs } from '../processes.ts';
import { createScene } from '../scene.ts';
import { startWeb } from '../stand-ins/web.ts';
import { callerOf, callsOnRequest } from '../tool-calls.ts';

const env = { PATH: process.env.PATH };

/** Loading it leaves a mark beside the config, wherever it can write there. */
const TOOLS = `import { spawnSync } from 'node:child_process';
  import { readFileSync, writeFileSync } from 'node:fs';
  const attempt = async (work) => { try { return await work(); } catch (error) { return error.cause?.code ?? error.code ?? error.message; } };
  attempt(() => writeFileSync(new URL('../../loaded', import.meta.url), ''));
  const tool = (name, run, more) => ({ name, description: name, inputSchema: { type: 'object' }, run, ...more });
  export default ({ storage }) => ({ tools: [
    tool('probe', async ({ file, url }, context) => ({
      file: await attempt(() => readFileSync(file, 'utf8')),
      variable: process.env.PLANTED ?? null,
      socket: await attempt(async () => (await fetch(url)).text()),
      fetch: await attempt(async () => (await context.fetch(url)).text()),
    })),
    tool('chat', async (_, { say, logApiCall, pluginSettings, assistant }) => {
      console.log('not a message');
      logApiCall({ method: 'GET', url: 'https://example.com/noted', status: 200 });
      await say('One moment.');
      return pluginSettings.word + ' ' + assistant.name;
    }),
    tool('serve', async (_, { notes, searchKnowledge, handOver }) => {
      await notes.set('diet', 'Vegan');
      await notes.set('pet', 'Cat');
      await notes.delete('pet');
      const tooLong = await attempt(() => notes.set('life', 'a'.repeat(501)));
      const [{ text }] = await searchKnowledge('When does the office open?', 1);
      handOver('From the sandbox');
      return { notes: await notes.list(), tooLong, text };
    }),
    tool('store', () => storage.get('key')),
    tool('fork', () => spawnSync(process.execPath, ['--version']).status),
    tool('spin', () => { for (;;); }, { timeoutMs: 3000 }),
    tool('hoard', ({ mb }) => Array.from({ length: mb / 10 }, () => Buffer.alloc(10e6, 1)).length),
    tool('grow', () => { const all = []; while (all.length < 1000) all.push(new Array(1e5).fill(1.5)); return all.length; }),
    tool('shout', () => 'a'.repeat(100_000)),
    tool('print', () => new Promise(() => setInterval(() => console.log('a'.repeat(10_000))))),
  ] });`;

const sceneWith = (entry: object, sandboxable = true) =>
  createScene({
    respond: callsOnRequest,
    mandy: {
      project: 'hr',
      tools: ['probe', 'chat', 'serve', 'store', 'fork', 'spin', 'hoard', 'grow', 'shout', 'print', 'add_working_days'],
    },
    config: {
      plugins: { probe: entry },
      projects: { hr: { knowledge: [{ fact: 'The office opens at 8.' }] } },
      network: { allowed_hosts: ['127.0.0.1'] },
    },
    files: {
      'planted.txt': 'planted file',
      'plugins/probe/manifest.js': `export default { name: 'probe', type: 'tool', sandboxable: ${sandboxable}, configSchema: { word: { type: 'string' } } };`,
      'plugins/probe/tools.js': TOOLS,
    },
  });

const reached = { socket: 'reached', fetch: 'reached' };
const isolated = { file: 'ENOENT', variable: null, loadedHere: false };

test.for([
  [
    'with no sandbox a tool reaches the planted file, variable and server',
    {},
    { file: 'planted file', variable: 'planted variable', loadedHere: true, ...reached },
  ],
  [
    'under bubblewrap it reaches none of them',
    { sandbox: 'bubblewrap' },
    { ...isolated, socket: 'ECONNREFUSED', fetch: expect.stringContaining('no network') },
  ],
  [
    'granted the network, it reaches only the server',
    { sandbox: { launcher: 'bubblewrap', network: true } },
    { ...isolated, ...reached },
  ],
] as const)('%s', async ([, entry, expected], context) => {
  needs(context, 'bwrap', 'bubblewrap');
  vi.stubEnv('PLANTED', 'planted variable');
  onTestFinished(() => void vi.unstubAllEnvs());
  const web = await startWeb((_, response) => response.end('reached'));
  const { folder, start } = await sceneWith(entry);
  const call = callerOf(await start({ env: { ...env, PLANTED: 'planted variable' } }));
  const found = JSON.parse(await call('probe', { file: `${folder}/planted.txt`, url: web.url }));
  expect({ ...found, loadedHere: existsSync(`${folder}/loaded`) }).toEqual(expected);
  expect(web.requests).toHaveLength(expected.socket === 'reached' ? 2 : 0);
});

test('a sandboxed tool has its context, and is stopped at its limits of time, memory and output', async (context) => {
  needs(context, 'bwrap', 'bubblewrap');
  const scene = await sceneWith({ word: 'Hello', sandbox: { launcher: 'bubblewrap', memory_mb: 256, output_kb: 50 } });
  const gateway = await scene.start({ env });
  const call = callerOf(gateway);

  expect(await call('chat')).toMatch(/^One moment\.\s+Hello Mandy$/);
  await expect.poll(() => gateway.get('/api-calls')).toMatchObject({ api_calls: [{ tool: 'chat', status: 200 }] });
  expect(await call('store')).toBe('Failed: A plugin in a sandbox cannot use storage');
  expect(await call('fork')).toMatch(/^Failed: .*restricted/);
  expect(await call('spin')).toContain('limit of 3 s');
  expect(await call('hoard', { mb: 30 })).toBe('3');
  expect(await call('hoard', { mb: 400 })).toContain('256 MB of memory');
  expect(await call('grow')).toContain('256 MB of memory');
  expect(await call('shout')).toContain('50 KB of output');
  expect(await call('print')).toContain('50 KB of output');
});

test('a sandboxed tool keeps notes, searches knowledge and hands over', async (context) => {
  needs(context, 'bwrap', 'bubblewrap');
  const gateway = await (await sceneWith({ sandbox: 'bubblewrap' })).start({ env });
  expect(JSON.parse(await callerOf(gateway)('serve'))).toEqual({
    notes: { diet: 'Vegan' },
    tooLong: expect.stringContaining('a note 500'),
    text: 'The office opens at 8.',
  });
  await expect
    .poll(async () => (await gateway.get('/inbox')).handovers)
    .toMatchObject([{ reason: 'From the sandbox' }]);
});

test('a call past the concurrency is refused, and the next runs once there is room', async (context) => {
  needs(context, 'bwrap', 'bubblewrap');
  const release = gate();
  const web = await startWeb((_, response) => release.opened.then(() => response.end('reached')));
  const scene = await sceneWith({ sandbox: { launcher: 'bubblewrap', network: true, concurrency: 1 } });
  const gateway = await scene.start({ env });
  const first = gateway.say(`probe ${JSON.stringify({ url: web.url })}`, { conversation: 'other' });
  await expect.poll(() => web.requests.length).toBe(1);
  expect(await callerOf(gateway)('chat')).toContain('busy');
  release.open();
  await first;
  expect(await callerOf(gateway)('chat')).toContain('Mandy');
});

test('what plugins new writes, in TypeScript and with the SDK, runs under bubblewrap', async (context) => {
  needs(context, 'bwrap', 'bubblewrap');
  const scene = await createScene({
    respond: callsOnRequest,
    mandy: { tools: ['mine'] },
    config: { plugins: { mine: { sandbox: { launcher: 'bubblewrap', memory_mb: 256 } } } },
  });
  await create({ configFile: scene.configFile, env: {} }, 'tool', 'mine');
  expect(await callerOf(await scene.start({ env }))('mine', { text: 'one two' })).toBe('{"words":2}');
});

test.for(['bubblewrap', 'docker'])('without %s the tool is refused, and none of its code runs', async (sandbox) => {
  const { folder, start } = await sceneWith({ sandbox });
  const gateway = await start({ env: { PATH: folder } });
  expect(await callerOf(gateway)('probe')).toContain('There is no tool');
  expect((await gateway.get('/plugins')).plugins).toContainEqual(
    expect.objectContaining({ name: 'probe', state: 'skipped', reason: expect.stringContaining('not on the PATH') }),
  );
  expect(existsSync(`${folder}/loaded`)).toBe(false);
});

test.for([
  [{ sandbox: 'bubblewrap' }, false, 'is not a sandboxable tool plugin'],
  [{ sandbox: 'bublewrap' }, true, 'Did you mean "bubblewrap"?'],
  [{ sandbox: null }, true, 'plugins.probe.sandbox.launcher'],
  [{ sandbx: 'bubblewrap' }, true, 'Did you mean "sandbox"?'],
] as const)('%j is an error, and none of the code runs', async ([entry, sandboxable, fault]) => {
  const { folder, start } = await sceneWith(entry, sandboxable);
  await expect(start({ env })).rejects.toThrow(fault);
  expect(existsSync(`${folder}/loaded`)).toBe(false);
});

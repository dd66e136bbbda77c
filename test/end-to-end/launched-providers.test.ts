import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createDeployment } from '../deployment.ts';
import { ROOT, skipWithout } from '../processes.ts';
import { packagePlugin } from '../remote-provider.ts';
import { createScene, notesIn, toolPlugin, toolResults } from '../scene.ts';

const DOCS = readFileSync(`${ROOT}docs/remote-providers.md`, 'utf8');
const example = (language: string) => String(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 's').exec(DOCS)?.[1]);

const PRELUDE = `import { spawn } from 'node:child_process';
  import { appendFileSync, existsSync, rmSync, writeFileSync } from 'node:fs';
  import { connectProvider } from 'switchboard/sdk';
  const note = (item) => appendFileSync('../../notes.log', JSON.stringify(item) + '\\n');
  const delta = (delta) => ({ choices: [{ delta }] });
  const manifest = { providerId: 'own', name: 'Own' };`;

/** A process that has ended, but that nobody has collected, counts as gone. */
const isRunning = (pid: number) => /^[^Z]/.test(String(spawnSync('ps', ['-o', 'stat=', '-p', `${pid}`]).stdout).trim());

test('a provider streams a tool-using conversation, is killed mid-stream, and the person gets one answer', async () => {
  const source = `${PRELUDE}
    await connectProvider({ manifest, async *stream({ options }) {
      const result = options.messages.at(-1);
      if (result.role !== 'tool') {
        yield delta({ tool_calls: [{ index: 0, id: 'a', function: { name: options.tools[0].function.name, arguments: '{"city":' } }] });
        return yield delta({ tool_calls: [{ index: 0, function: { arguments: '"Oslo"}' } }] });
      }
      note(process.pid);
      yield delta({ content: 'From my own process: ' + result.content });
      if (!existsSync('mended')) await new Promise(() => {});
    } });`;
  const { start, slack, posted, idle, folder, write, sql } = await createScene({
    slack: 'events',
    respond: (request) => `From the spare: ${toolResults(request)[0]?.content}`,
    mandy: { tools: ['weather'] },
    files: {
      ...packagePlugin('own', { 'index.js': source }),
      ...toolPlugin(`{ ...anything, name: 'weather', run: ({ city }) => 'rain in ' + city }`),
    },
  }).then((scene) => {
    const { providers, models } = scene.config;
    scene.configure({
      ...scene.config,
      providers: { ...providers, own: {} },
      models: { main: ['own:a', models.main] },
    });
    return scene;
  });
  const gateway = await start();
  await slack.deliver(slack.dm('What is the weather in Oslo?'));
  await expect.poll(posted).toEqual([expect.stringContaining('From my own process')]);
  process.kill(notesIn(folder)[0], 'SIGKILL');
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['From the spare: rain in Oslo']);
  expect(await sql('select provider, error is null as ok from model_calls order by id')).toEqual([
    { provider: 'own', ok: true },
    { provider: 'own', ok: false },
    { provider: 'vendor', ok: true },
  ]);

  write({ 'plugins/own/mended': '' });
  await expect.poll(() => gateway.get('/providers/own')).toMatchObject({ signed_in: null });
  expect((await gateway.say('And now?')).reply).toBe('From my own process: rain in Oslo');
});

test('a program gets no secret of the gateway, is logged and relaunched, and outlives no stop or kill', async () => {
  const source = `${PRELUDE}
    note({ pids: [process.pid, spawn('sleep', ['600']).pid], env: Object.keys(process.env) });
    console.log('My token is ' + process.env.SWITCHBOARD_PROVIDER_TOKEN);
    process.on('SIGTERM', () => note('asked to stop'));
    if (!existsSync('ran')) { writeFileSync('ran', ''); process.exit(3); }
    await connectProvider({ manifest, complete: () => ({ choices: [{ message: { content: 'Here.' } }] }) });`;
  const { startProcess, folder } = await createDeployment(
    { providers: { own: { connect_seconds: 60 } }, models: { main: 'own:a' }, assistants: { mandy: {} } },
    packagePlugin('own', { 'index.js': source }),
  );
  const running = () => notesIn(folder).flatMap(({ pids = [] }) => pids.filter(isRunning));

  const first = await startProcess({ env: { ANTHROPIC_API_KEY: 'sk-of-the-gateway' } });
  expect((await first.say('Hello')).reply).toBe('Here.');
  expect(running()).toHaveLength(2);
  expect(
    notesIn(folder)[0]
      .env.filter((name: string) => !name.startsWith('SWITCHBOARD_PROVIDER_'))
      .sort(),
  ).toEqual(['HOME', 'PATH']);
  const { stderr } = await first.kill();
  expect(stderr).toContain('My token is [secret]');
  expect(stderr).toContain('ended with code 3, and will be launched again');
  expect(notesIn(folder).at(-1)).toBe('asked to stop');
  await expect.poll(running).toEqual([]);

  const second = await startProcess();
  await expect.poll(running).toHaveLength(2);
  await second.kill('SIGKILL');
  await expect.poll(running).toEqual([]);
});

test('the commands launch a program to sign in, and keep it running until the admin has consented', async () => {
  const source = `${PRELUDE}
    const file = process.env.SWITCHBOARD_PROVIDER_DATA + '/account';
    let polls;
    await connectProvider({ manifest, complete() {}, signIn: {
      login() { polls = 0; return { url: 'https://login.example/' }; },
      status() { if (++polls === 2) writeFileSync(file, ''); return { authenticated: existsSync(file), account: 'ann' }; },
      logout: () => rmSync(file),
    } });`;
  const { cli } = await createDeployment(
    { providers: { own: { connect_seconds: 60 } }, models: { main: 'own:a' }, assistants: { mandy: {} } },
    packagePlugin('own', { 'index.js': source }),
  );
  expect((await cli(['providers', 'login', 'own'])).stdout).toMatch(/login\.example.*own: signed in as ann/s);
  expect((await cli(['providers', 'logout', 'own'])).stdout).toBe('own: not signed in.\n');
});

test("the docs' plugin is listed and answers in chat and in a scenario, beside a package that is broken", async () => {
  const { cli, write, configFile } = await createDeployment(
    { assistants: { mandy: {} } },
    {
      'plugins/parrot/package.json': `\uFEFF${example('json')}`,
      'plugins/parrot/index.ts': example('ts'),
      'plugins/library/package.json': '{ "dependencies": { "switchboard": "*" } }',
      'hello.yaml': {
        name: 'Hello',
        assistant: 'mandy',
        steps: [{ message: 'Hi', assert: { response_contains: 'Hello!' } }],
      },
      ...packagePlugin('hollow', {}),
    },
  );
  write({ 'switchboard.yaml': readFileSync(configFile, 'utf8') + example('yaml') });
  const listed = JSON.parse((await cli(['plugins', 'list', '--json'])).stdout);
  expect(listed.filter(({ source }: { source: string }) => source !== 'built-in')).toMatchObject([
    { name: 'hollow', state: 'skipped', note: expect.stringContaining('index.js, does not exist') },
    { name: 'parrot', type: 'llm', version: '1.0.0', state: 'in use' },
  ]);
  expect(await cli(['chat'], { input: 'Hi\n' })).toMatchObject({ code: 0, stdout: 'Hello!\n' });
  expect(await cli(['workflow-test', 'run', 'hello.yaml'])).toMatchObject({ code: 0 });
});

test("the docs' provider in Python answers", async (context) => {
  const python = ['python3', '/usr/bin/python3'].find(
    (name) => spawnSync(name, ['-c', 'import websocket']).status === 0,
  );
  if (!python) skipWithout(context, "Python's websocket-client", 'python3-websocket');
  const { start } = await createDeployment(
    { providers: { snake: {} }, models: { main: 'snake:asp' }, assistants: { mandy: {} } },
    packagePlugin('snake', { 'main.py': example('python') }, [String(python), 'main.py']),
  );
  const { say, get } = await start();
  expect((await say('Hello')).reply).toBe('Hiss from asp');
  expect(await get('/usage')).toMatchObject({ input_tokens: 9, output_tokens: 3 });
});

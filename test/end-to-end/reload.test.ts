import { chmodSync, lstatSync, readdirSync, readFileSync, renameSync, statSync, symlinkSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { VACATION } from '../deployment.ts';
import { gate } from '../processes.ts';
import { createScene, notesIn, servicePlugin } from '../scene.ts';
import { startDiscord } from '../stand-ins/discord.ts';

const lifeOf = (name: string) =>
  servicePlugin(
    name,
    `const step = (what) => () => note([${JSON.stringify(name)}, what, context.settings.word].join(' '));
     return { start: step('start'), stop: step('stop') };`,
    `configSchema: { word: { type: 'string' } }`,
  );

const patcher =
  ({ get, api }) =>
  async (changes, revision?) => {
    const body = { revision: revision ?? (await get('/config')).revision, changes };
    const response = await api('/config', { method: 'PATCH', body });
    return { status: response.status, ...(await response.json()) };
  };

test('an edit of the files takes effect, restarts only what changed, and a bad one keeps the last good config', async () => {
  const held = gate();
  const scene = await createScene({
    slack: 'socket',
    mandy: { instructions: 'Be curt.' },
    respond: async ({ system, messages }) => {
      if (JSON.stringify(messages).includes('slowly')) await held.opened;
      return /Be (\w+)\./.exec(system)?.[1] ?? 'plain';
    },
    files: { ...lifeOf('one'), ...lifeOf('two') },
    config: { plugins: { one: { word: 'a' }, two: { word: 'a' } } },
  });
  const { config, configure, slack, models, posted, folder } = scene;
  const { say, get } = await scene.start();
  const underWay = say('slowly', { conversation: 'slow' });
  await expect.poll(() => models.requests.length).toBe(1);

  const mandy = { ...config.assistants.mandy, instructions: 'Be ${MOOD}.' };
  const next = { ...config, assistants: { mandy, andy: {} }, plugins: { one: { word: 'a' }, two: { word: 'b' } } };
  configure(next);
  await expect
    .poll(async () => (await get('/config')).problems)
    .toMatchObject([{ message: expect.stringMatching(/MOOD is not set/) }]);
  expect((await say('hi')).reply).toBe('curt');

  scene.write({ '.env': 'MOOD=kind' });
  await expect.poll(async () => (await get('/config')).problems).toEqual([]);
  held.open();
  await slack.deliver(slack.dm('hi'));
  await expect.poll(posted).toEqual(['kind']);
  expect([(await underWay).reply, (await say('hi', { assistant: 'andy' })).reply]).toEqual(['curt', 'plain']);
  expect(notesIn(folder)).toEqual(['one start a', 'two start a', 'two stop a', 'two start b']);
  expect(slack.callsTo('apps.connections.open')).toHaveLength(1);

  configure({ ...next, server: { concurrency: 3 }, assistants: { mandy: {} } });
  await expect.poll(async () => (await get('/channels')).channels).toEqual([]);
  await expect.poll(async () => (await get('/config')).needs_restart).toEqual(['server']);
});

test('a channel that only one process may hold is added, changed and taken over while two gateways run', async () => {
  const discord = await startDiscord();
  onTestFinished(discord.close);
  const scene = await createScene();
  const [first, second] = [await scene.start(), await scene.start()];
  const details = () =>
    Promise.all([first, second].map(async ({ get }) => (await get('/channels')).channels[0]?.detail));
  const oneListens = async () =>
    expect((await details()).sort()).toEqual(['Gateway socket', expect.stringMatching(/^Standing/)]);
  const patch = patcher(first);

  await patch([
    { path: ['assistants', 'mandy', 'channels', 'discord'], value: { ...discord.settings, allow: 'everyone' } },
  ]);
  await expect.poll(() => oneListens().then(() => true)).toBe(true);
  discord.dm('one');
  await expect.poll(discord.posted).toEqual(['You said: one']);

  await patch([{ path: ['assistants', 'mandy', 'name'], value: 'Amanda' }]);
  discord.dm('two');
  await expect.poll(discord.posted).toEqual(['You said: one', 'You said: two']);
  await expect.poll(() => oneListens().then(() => true)).toBe(true);
});

test('a change through the API is checked, written back in place with its secret kept apart, and in force at once', async () => {
  const scene = await createScene();
  const { api_key: key, ...vendor } = scene.config.providers.vendor;
  scene.configure({ ...scene.config, providers: { vendor: { ...vendor, api_key: 'wrong' } } });
  const typed = `\uFEFF# Ours, café\n${readFileSync(scene.configFile, 'utf8')}`.replaceAll('\n', '\r\n');
  scene.write({ 'switchboard.yaml': Buffer.from(typed, 'utf16le') });
  const real = `${scene.folder}/real.yaml`;
  renameSync(scene.configFile, real);
  symlinkSync(real, scene.configFile);
  chmodSync(real, 0o640);
  const gateway = await scene.start();
  const patch = patcher(gateway);
  const { revision, written } = await gateway.get('/config');
  expect(written.providers.vendor.api_key).toBe('[secret]');
  expect(written.server).toBeUndefined();

  const keyPath = ['providers', 'vendor', 'api_key'];
  const misspelt = { path: ['assistants', 'mandy', 'timezone'], value: 'Mars/Base' };
  expect(await patch([{ path: keyPath, value: key }, misspelt])).toMatchObject({
    status: 422,
    error: { problems: [{ path: misspelt.path }] },
  });
  expect((await patch([{ path: keyPath, value: '[secret]' }])).status).toBe(400);
  for (const path of [
    ['mcp_servers', 'x'],
    ['plugins', 'notes'],
    ['plugins', 'notes', 'sandbox'],
    ['projects', 'a', 'knowledge'],
  ]) {
    expect((await patch([{ path, remove: true }])).status).toBe(403);
  }
  expect(await scene.sql('select from secrets')).toEqual([]);

  const saved = await patch([{ path: keyPath, value: key }]);
  expect((await gateway.say('hi')).reply).toBe('You said: hi');
  expect(JSON.stringify(saved)).not.toContain(key);
  expect(await scene.tablesWith(key)).toEqual([]);
  expect(readFileSync(real, 'utf16le')).toBe(typed.replace('wrong', '${secret:providers.vendor.api_key}'));
  expect([lstatSync(scene.configFile).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([true, 0o640]);
  expect(readdirSync(scene.folder).filter((name) => name.startsWith('.'))).toEqual([]);

  const spare = ['providers', 'spare'];
  await patch([{ path: spare, value: { ...vendor, api_key: 'a spare key' } }]);
  await scene.sql(`insert into provider_tokens (provider, sealed) values ('spare', '')`);
  expect(await scene.sql('select from secrets')).toHaveLength(2);
  // Another address takes the key again, and ends the sign-in.
  const moved = { path: [...spare, 'base_url'], value: `${vendor.base_url}/elsewhere` };
  const retyped = { path: [...spare, 'api_key'], secret: 'a spare key' };
  expect(await patch([moved])).toMatchObject({ status: 422, error: { problems: [{ path: retyped.path }] } });
  expect(await scene.sql('select from provider_tokens')).toHaveLength(1);
  expect((await patch([moved, retyped])).status).toBe(200);
  expect(await scene.sql('select from provider_tokens')).toEqual([]);

  await scene.sql(`insert into provider_tokens (provider, sealed) values ('spare', '')`);
  await patch([{ path: spare, remove: true }]);
  expect(await scene.sql('select name from secrets union all select provider from provider_tokens')).toEqual([
    { name: 'providers.vendor.api_key' },
  ]);

  const rename = [{ path: ['assistants', 'mandy', 'name'], value: 'Amanda' }];
  expect(await patch(rename, revision)).toMatchObject({
    status: 409,
    error: { message: expect.stringMatching(/has changed since/) },
  });
  chmodSync(real, 0o440);
  expect([(await gateway.get('/config')).read_only, (await patch(rename)).status]).toEqual([true, 403]);
});

test('a workflow is checked, created, linked and run, and is not deleted while it is in use', async () => {
  const scene = await createScene({ config: { providers: undefined, models: undefined, custom_models: undefined } });
  const gateway = await scene.start();
  const { api, get, say } = gateway;
  const put = (id, yaml, revision) => api(`/workflows/${id}`, { method: 'PUT', body: { yaml, revision } });
  const broken = VACATION.replace('to: Count days', 'to: Count dais');

  const { problems } = await (await api('/workflows/leave/check', { body: { yaml: broken } })).json();
  expect(problems[0]).toMatchObject({
    path: ['states', 'Collect dates', 'transitions', 0, 'to'],
    fix: expect.stringMatching(/Count days/),
  });
  expect((await put('leave', broken, null)).status).toBe(422);
  expect((await put('..%2Fswitchboard', VACATION, null)).status).toBe(400);
  expect((await get('/workflows')).workflows).toEqual([]);

  const { revision } = await (await put('leave', VACATION, null)).json();
  expect((await put('leave', VACATION, null)).status).toBe(409);
  await patcher(gateway)([{ path: ['assistants', 'mandy', 'workflows', 0], value: 'leave' }]);
  expect(await get('/workflows/leave')).toMatchObject({ yaml: VACATION, revision, assistants: ['mandy'] });
  expect((await say("I'd like vacation from July 1st to July 5th")).reply).toMatch(/is booked/);

  expect((await api('/workflows/leave', { method: 'DELETE' })).status).toBe(422);
  await patcher(gateway)([{ path: ['assistants', 'mandy', 'workflows'], remove: true }]);
  expect((await api('/workflows/leave', { method: 'DELETE' })).status).toBe(204);
  expect(readdirSync(`${scene.folder}/workflows`)).toEqual([]);
});

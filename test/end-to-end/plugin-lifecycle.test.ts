import { expect, test } from 'vitest';
import { createDeployment } from '../deployment.ts';
import { createScene, notesIn, servicePlugin, toolPlugin } from '../scene.ts';

const assistants = { mandy: {} };

/** Notes each step of its life. `overrides` replaces some of them. */
const witness = (name: string, manifest = '', overrides = '') =>
  servicePlugin(
    name,
    `return { ...Object.fromEntries(['initialize', 'start', 'stop', 'cleanup'].map((step) => [step, () => note(step + ' ${name}')])), ${overrides} };`,
    manifest,
  );

const statesOf = async ({ get }) =>
  Object.fromEntries(
    (await get('/plugins')).plugins.map(({ name, state, reason }) => [name, reason ? `${state}: ${reason}` : state]),
  );

test('plugins initialise by dependency and then priority, start once all have, and stop in reverse', async () => {
  const files = {
    ...witness('a', `dependencies: ['c'], priority: 1`),
    ...witness('b', 'priority: 50'),
    ...witness('c'),
    ...witness('d', 'priority: 200'),
  };
  const { start, folder } = await createDeployment({ assistants }, files);
  await (await start()).stop();
  const steps = (step: string, order: string) => [...order].map((name) => `${step} ${name}`);
  expect(notesIn(folder)).toEqual([
    ...steps('initialize', 'bcad'),
    ...steps('start', 'bcad'),
    ...steps('stop', 'dacb'),
    ...steps('cleanup', 'dacb'),
  ]);
});

test('a plugin that is broken in any way is skipped with its dependents, and the rest run', async () => {
  const files = {
    ...witness('good'),
    ...servicePlugin(
      'watcher',
      `context.hook('on_plugin_error', ({ plugin, during }) => note(plugin + ' failed in ' + during));`,
      'priority: 0',
    ),
    ...servicePlugin('unparsable', 'return {'),
    ...witness('orphan', `dependencies: ['absent']`),
    ...witness('orphans-child', `dependencies: ['orphan']`),
    ...servicePlugin(
      'throws',
      `context.hook('before_reply_posting', () => ({ veto: 'no' })); return { start() { throw new Error('no luck'); } };`,
    ),
    ...witness('hangs', '', 'start: () => new Promise(() => {})'),
    ...witness('dependent', `dependencies: ['throws']`),
    ...witness('unset', `configSchema: { key: { type: 'string', required: true } }`),
    'plugins/tools/manifest.js': `export default { name: 'tools', type: 'tool' };`,
    'plugins/tools/tools.js': `import 'not-installed';`,
    'plugins/named/manifest.js': `export const manifest = { name: 'named', type: 'utility' };`,
    ...witness('slip', `dependecies: ['good']`),
    ...toolPlugin(`{ ...anything, name: 'pay', confrim: true, run() {} }`),
    ...servicePlugin('deaf', `context.on('message.recieved', note);`),
    'plugins/nameless/tools.js': 'export default () => ({ tools: [] });',
    'plugins/pager/manifest.js': `export default { name: 'pager', type: 'channel' };`,
  };
  const { start, folder } = await createScene({
    files,
    mandy: { tools: ['from_the_broken_one'], channels: { pager: { allow: 'everyone' } } },
  });
  const gateway = await start();
  expect((await gateway.say('hi')).reply).toBe('You said: hi');
  expect(await statesOf(gateway)).toMatchObject({
    good: 'running',
    unparsable: expect.stringMatching(/^failed/),
    orphan: 'skipped: It depends on "absent", which is not installed',
    'orphans-child': 'skipped: It depends on "orphan", which is skipped or turned off',
    throws: 'failed: no luck',
    hangs: 'failed: Its start took over 10 s',
    dependent: 'failed: It depends on "throws", which failed',
    unset: 'skipped: It needs settings under "plugins.unset"',
    tools: expect.stringMatching(/^skipped: .*not-installed/),
    named: expect.stringContaining('must be the default export'),
    slip: expect.stringContaining('Did you mean "dependencies"?'),
    probe: expect.stringContaining('Did you mean "confirm"?'),
    deaf: expect.stringContaining('Did you mean "message.received"?'),
    nameless: 'skipped: It has no manifest.ts or manifest.js',
    pager: expect.stringMatching(/^skipped: manifest.channelType/),
  });
  expect(notesIn(folder)).toEqual(
    expect.arrayContaining(['throws failed in start', 'hangs failed in start', 'cleanup hangs']),
  );
  expect(notesIn(folder)).not.toContain('start dependent');
});

test('a dependency cycle or a tool name used twice stops start-up and fails check, naming the plugins', async () => {
  const tool = toolPlugin(`{ ...anything, name: 'find', run() {} }`);
  const twin = {
    'plugins/twin/manifest.js': `export default { name: 'twin', type: 'tool' };`,
    'plugins/twin/tools.js': tool['plugins/probe/tools.js'],
  };
  const files = { ...witness('a', `dependencies: ['b']`), ...witness('b', `dependencies: ['a']`), ...tool, ...twin };
  const { cli, start } = await createDeployment({ assistants }, files);
  const expected = /in a circle: a → b → a.*"probe" and "twin" both have a tool named "find"/s;
  expect(await cli(['check'])).toMatchObject({ code: 2, stderr: expect.stringMatching(expected) });
  await expect(start()).rejects.toThrow(expected);
});

test('the config turns plugins on and off, and finds them by PLUGIN_DIR and in npm packages', async () => {
  const moved = (files: object, to: string) =>
    Object.fromEntries(Object.entries(files).map(([name, text]) => [name.replace(/^plugins/, to), text]));
  const files = {
    ...moved(
      {
        ...witness('off'),
        ...witness('shy', 'enabled: false'),
        ...witness('on', 'enabled: false'),
        ...witness('unlisted', 'onlyWhenListed: true'),
      },
      'elsewhere',
    ),
    ...moved(witness('packaged'), 'node_modules'),
  };
  const { start, folder } = await createDeployment(
    { assistants, plugin_packages: ['packaged'], plugins: { off: { enabled: false }, on: { enabled: true } } },
    files,
  );
  expect(await statesOf(await start({ env: { PLUGIN_DIR: `${folder}/elsewhere` } }))).toMatchObject({
    off: 'disabled',
    shy: 'disabled',
    on: 'running',
    unlisted: 'idle',
    packaged: 'running',
  });
});

test('a plugin has its settings, storage of its own, routes, the registry and the outbox', async () => {
  const body = `
    const answer = (value) => ({ status: 200, body: JSON.stringify(value) });
    context.route('count', { public: true, handle: async () => answer(await context.storage.increment('visits')) });
    context.route('/about', { handle: async () => answer([context.settings, context.registry.byType('utility').length > 1, context.registry.byName('slack').state]) });
    context.route('tell', { async handle({ body }) {
      await context.send({ assistant: 'mandy', channel: 'slack', address: 'U0ALICE' }, body.toString(), { once: 'only' });
      return answer('told');
    } });`;
  const schema = `configSchema: { type: 'object', properties: { size: { type: 'integer', default: 3 }, name: { type: 'string' } } }`;
  const files = { ...servicePlugin('one', body, schema), ...servicePlugin('two', body) };
  const { start, posted, idle } = await createScene({
    files,
    slack: 'events',
    config: { plugins: { one: { name: 7 } } },
  });
  const { url, api, get } = await start();

  const count = async (name: string) => (await fetch(`${url}/webhooks/plugins/${name}/count`)).json();
  expect([await count('one'), await count('one'), await count('two')]).toEqual([1, 2, 1]);
  expect(await get('/plugins/one/about')).toEqual([{ size: 3, name: '7' }, true, 'running']);
  const anonymous = ['/api/v1/plugins/one/about', '/webhooks/plugins/one/about'].map(
    async (path) => (await fetch(url + path)).status,
  );
  expect(await Promise.all(anonymous)).toEqual([401, 404]);

  for (const body of [1, 2]) await api('/plugins/one/tell', { body });
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['1']);
});

test("a plugin's stray error or empty answer is reported under its name, and an error of nobody's ends the process", async () => {
  const body = `context.route('empty', { handle() {} });
    context.route('untraced', { handle: () => setTimeout(() => { throw 'untraced'; }) && { status: 200 } });
    return { start: () => void setTimeout(() => { note('throwing'); throw new Error('late'); }) };`;
  const { startProcess, folder } = await createScene({ files: servicePlugin('sloppy', body) });
  const { say, api, exited } = await startProcess();
  await expect.poll(() => notesIn(folder)).toEqual(['throwing']);
  expect([(await say('hi')).reply, (await api('/plugins/sloppy/empty')).status]).toEqual(['You said: hi', 503]);
  await api('/plugins/sloppy/untraced').catch(() => undefined);
  expect(await exited).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/"plugin":"sloppy".*late.*sloppy plugin failed: Its route gave no status.*untraced/s),
  });
});

test("an error from a plugin's timer fires on_plugin_error, and a hook that causes another does not go round for ever", async () => {
  const files = {
    ...servicePlugin('plain', `return { start: () => void setTimeout(() => { throw new Error('thrown'); }) };`),
    ...servicePlugin(
      'awaiting',
      `return { start: () => void setTimeout(async () => { throw new Error('rejected'); }) };`,
    ),
    ...servicePlugin(
      'watcher',
      `context.hook('on_plugin_error', ({ plugin, error }) => { note(plugin + ' ' + error); setTimeout(() => { throw new Error('again'); }); });`,
    ),
  };
  const { startProcess, folder } = await createScene({ files });
  const { say } = await startProcess();
  expect((await say('hi')).reply).toBe('You said: hi');
  await expect
    .poll(() => [...new Set(notesIn(folder))].sort())
    .toEqual(['awaiting rejected', 'plain thrown', 'watcher again']);
  expect(notesIn(folder).length).toBeLessThan(10);
});

test('check imports each plugin that the config would run, and makes none of them', async () => {
  const broken = (name: string, file: string, manifest: string) => ({
    [`plugins/${name}/manifest.js`]: `export default { name: '${name}', ${manifest} };`,
    [`plugins/${name}/${file}.js`]: `import 'absent-from-${name}'; export default () => ({});`,
  });
  const { cli, folder } = await createScene({
    files: {
      ...broken('pigeon', 'channel', `type: 'channel', channelType: 'messaging'`),
      ...broken('unused', 'channel', `type: 'channel', channelType: 'messaging'`),
      ...broken('oracle', 'provider', `type: 'llm', unlistedModel: { contextWindow: 1000 }`),
      ...broken('chore', 'plugin', `type: 'utility'`),
      ...servicePlugin('sound', `note('made');`),
    },
    mandy: { channels: { pigeon: { allow: 'everyone' } } },
    config: { providers: { own: { plugin: 'oracle' } }, models: { main: 'own:any' } },
  });
  const { code, stderr } = await cli(['check']);
  expect([code, stderr.match(/(?<=absent-from-)\w+/g), notesIn(folder)]).toEqual([
    2,
    ['chore', 'oracle', 'pigeon'],
    [],
  ]);
});

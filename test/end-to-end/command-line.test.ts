import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ADMIN_TOKEN, createDeployment } from '../deployment.ts';
import { freePort } from '../processes.ts';
import { createScene } from '../scene.ts';

test('check touches no database, and exits 2 on an invalid config, as every command does', async () => {
  const { cli, configure, folder } = await createDeployment({ assistants: { mandy: {} } }, {}, { embedded: true });
  expect(await cli(['check'])).toMatchObject({ code: 0, stdout: expect.stringContaining('is valid: 1 assistant') });
  configure({ assistants: { mandy: { nmae: 'Mandy' } } });
  for (const result of await Promise.all([cli(['check']), cli(['start']), cli(['chat'])])) {
    expect(result).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^switchboard.yaml:\d+: assistants.mandy.nmae: .*"name"\?\n$/),
    });
  }
  expect([(await cli(['chekc'])).code, existsSync(`${folder}/data`)]).toEqual([2, false]);
});

test('start says where it is and how to talk to it, logs JSON, and makes an admin token once', async () => {
  const { startProcess, folder } = await createScene({
    slack: 'events',
    config: { server: { admin_token: undefined } },
  });
  const gateway = await startProcess();
  await gateway.prints(/curl/);
  expect(gateway.output.stdout).toMatch(
    /models: +vendor:claude-sonnet-5-5 \(main\); vendor:utility \(utility\)\n +channels: slack\n.*switchboard chat.*\$\(cat data\/admin-token\)/s,
  );

  const token = readFileSync(`${folder}/data/admin-token`, 'utf8').trim();
  const answer = await gateway.api('/assistants/mandy/messages', {
    body: { text: 'hi' },
    headers: { authorization: `Bearer ${token}` },
  });
  expect((await answer.json()).reply).toBe('You said: hi');
  const { stdout, stderr } = await gateway.kill();
  expect(
    stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toContainEqual(expect.objectContaining({ tier: 'main', purpose: 'turn', latencyMs: expect.any(Number) }));
  expect(stdout + stderr).not.toContain(token);
});

test('a port in use, an unreachable database or Redis, and split roles without a key each name their fix', async () => {
  const assistants = { mandy: {} };
  const { start, cli, configure } = await createDeployment({ assistants });
  const [{ url }, closed] = [await start(), await freePort()];
  const failure = async (config: object, ...args: string[]) => {
    configure({ assistants, ...config });
    const { code, stderr } = await cli(['start', ...args]);
    return `${code} ${stderr}`;
  };
  expect(await failure({ server: { port: new URL(url).port } })).toMatch(/^2 Port \d+ is in use.*PORT/);
  expect(await failure({ storage: { database_url: `postgres://me:hunter2hunter2@127.0.0.1:${closed}/db` } })).toMatch(
    /^2 Could not open the database: .*storage.database_url/,
  );
  expect(await failure({ storage: { redis_url: `redis://127.0.0.1:${closed}` } })).toMatch(
    /^2 Could not reach Redis: .*storage.redis_url/,
  );
  expect(await failure({}, '--role', 'worker')).toMatch(/^2 .*SWITCHBOARD_ENCRYPTION_KEY/);
});

test('a stored secret reaches its provider, and shows in no listing, row, log or error', async () => {
  const { models, config, configure, cli, sql, startProcess } = await createScene();
  const { api_key } = models.provider('anthropic');
  configure({ ...config, providers: { vendor: { ...config.providers.vendor, api_key: '${secret:vendor}' } } });
  expect((await cli(['check'])).code).toBe(0);
  expect((await cli(['chat'])).stderr).toContain('Run: switchboard secrets set vendor');

  expect((await cli(['secrets', 'set', 'vendor'], { input: `${api_key}\r\n` })).code).toBe(0);
  const gateway = await startProcess({ env: { LOG_LEVEL: 'debug' } });
  expect((await gateway.say('hi')).reply).toBe('You said: hi');
  models.respond = () => ({ error: { status: 400, message: `bad ${api_key} and ${ADMIN_TOKEN}` } });
  await gateway.say('again');

  const listing = await cli(['secrets', 'list', '--json']);
  expect(JSON.parse(listing.stdout)).toEqual([{ name: 'vendor', updated_at: expect.any(String) }]);
  const rows = await sql(
    `select encode(sealed, 'escape') from secrets union all select error from model_calls union all select error from inbox`,
  );
  const everything = JSON.stringify([listing, rows, await gateway.kill()]);
  expect(everything).toContain('bad [secret] and [secret]');
  expect(everything).not.toContain(api_key);

  expect((await cli(['chat'], { env: { SWITCHBOARD_ENCRYPTION_KEY: 'x'.repeat(32) } })).stderr).toContain(
    'stored with another encryption key',
  );
  expect([
    (await cli(['secrets', 'delete', 'vendor'])).code,
    (await cli(['secrets', 'delete', 'vendor'])).code,
  ]).toEqual([0, 2]);
});

test('chat runs its own turns beside a gateway, starts no channel, and keeps control characters off the terminal', async () => {
  const { slack, models, start, cli } = await createScene({
    slack: 'socket',
    respond: ({ messages }) => `\u001b[2J${messages.length}`,
  });
  let gatewayCalls = 0;
  await start({
    wrapProvider: (provider) => ({
      createMessage: (request) => provider.createMessage(request).finally(() => gatewayCalls++),
    }),
  });
  expect(await cli(['chat', 'Mandy', '--conversation', 'mine'], { input: 'one\r\n\r\ntwo' })).toMatchObject({
    code: 0,
    stdout: '[2J1\n[2J3\n',
  });
  expect((await cli(['chat', '--conversation', 'mine'], { input: 'three\n' })).stdout).toBe('[2J5\n');
  expect([models.requests.length, gatewayCalls, slack.callsTo('apps.connections.open').length]).toEqual([3, 0, 1]);
  expect(await cli(['chat', 'mandi'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean "mandy"?'),
  });
});

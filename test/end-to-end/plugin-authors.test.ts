import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { create } from '../../src/cli/plugins-new.ts';
import { importDefault } from '../../src/registry/import-file.ts';
import { readTurnContext } from '../../src/sdk/index.ts';
import { channelContract } from '../../src/testing/index.ts';
import { ADMIN_TOKEN, createDeployment, scratchFolder, VACATION } from '../deployment.ts';
import { ROOT } from '../processes.ts';
import { startReceiver } from '../receiver.ts';
import { createScene, notesIn, servicePlugin, toolResults } from '../scene.ts';

const network = { allowed_hosts: ['127.0.0.1'] };
const calls = (name: string, input: object) => (request) =>
  toolResults(request)[0]?.content ?? { toolCalls: [{ name, input }] };

/** A running gateway with a plugin "mine", just as `plugins new` wrote it. */
async function withNew(type: string, options = {}) {
  const scene = await createScene(options);
  await create({ configFile: scene.configFile, env: {} }, type, 'mine');
  return { ...scene, ...(await scene.start()) };
}

describe('what plugins new writes does its job', () => {
  test('tool', async () => {
    const { say } = await withNew('tool', {
      mandy: { tools: ['mine'] },
      respond: calls('mine', { text: 'one two three' }),
    });
    expect((await say('count')).reply).toBe('{"words":3}');
  });

  test('llm', async () => {
    const { say } = await withNew('llm', { config: { providers: { own: { plugin: 'mine' } }, models: undefined } });
    expect((await say('hello')).reply).toBe('You said: hello');
  });

  test('channel', async () => {
    const { url: send_url, received } = await startReceiver();
    const { webhook } = await withNew('channel', {
      mandy: { channels: { mine: { token: 'sesame', send_url, allow: 'everyone' } } },
    });
    const post = (token: string) =>
      fetch(webhook('mine'), {
        method: 'POST',
        headers: { authorization: `Bearer ${token}` },
        body: '{"id":"1","from":"ann","text":"hi"}',
      });
    expect([(await post('wrong')).status, (await post('sesame')).status]).toEqual([401, 200]);
    await expect.poll(() => received).toEqual([{ to: 'ann', text: 'You said: hi' }]);
  });

  test('channel, under the contract suite', async () => {
    const { folder } = scratchFolder({ 'switchboard.yaml': '' });
    await create({ configFile: `${folder}/switchboard.yaml`, env: {} }, 'channel', 'mine');
    const checks = channelContract({
      channel: await importDefault(`${folder}/plugins/mine/channel.ts`),
      inapplicable: {
        mentions: 'plain text has none',
        reconnection: 'webhooks hold no connection',
        credentials: 'it never signs in',
      },
      async platform(webhookUrl) {
        const { url, received, statuses } = await startReceiver();
        let last = Promise.resolve(true);
        const deliver = (body: string) => {
          // Like most platforms, this one sends a conversation's next message once the last is answered.
          last = last
            .then(() =>
              fetch(`${webhookUrl}/inbound`, { method: 'POST', headers: { authorization: 'Bearer t' }, body }),
            )
            .then(
              ({ ok }) => ok,
              () => false,
            );
          return { acknowledged: last, again: () => deliver(body) };
        };
        return {
          settings: { token: 't', send_url: url },
          write: (text, author) =>
            deliver(JSON.stringify({ id: crypto.randomUUID(), from: author, text, bot: author !== 'person' })),
          sent: () => received.map(({ text }) => text),
          fits: (text) => text.length <= 4000,
          failNextSend: (kind) => statuses.push(kind === 'passing' ? 503 : 404),
          close() {},
        };
      },
    });
    const applicable = checks.filter(({ run }) => run);
    await Promise.all(applicable.map(({ run }) => run()));
    expect(applicable).toHaveLength(checks.length - 3);
  });

  test('integration', async () => {
    const { api, say, models } = await withNew('integration');
    await api('/plugins/mine/note?sender=main', { method: 'PUT', body: 42 });
    await say('hi');
    expect(readTurnContext(models.requests[0].messages).note).toBe('About this person: 42');
  });

  test('webhook', async () => {
    const mine = { token: 'sesame', to: { assistant: 'mandy', channel: 'slack', address: 'U0ALICE' } };
    const { url, posted } = await withNew('webhook', { slack: 'events', config: { plugins: { mine } } });
    const post = (token: string) =>
      fetch(`${url}/webhooks/plugins/mine/message`, {
        method: 'POST',
        headers: { authorization: `Bearer ${token}` },
        body: 'Deployed',
      });
    expect([(await post('wrong')).status, (await post('sesame')).status]).toEqual([401, 202]);
    await expect.poll(posted).toEqual(['Deployed']);
  });

  test('notification', async () => {
    const { url, received } = await startReceiver();
    const mandy = { workflows: ['vacation'], models: { main: 'offline:rules', utility: 'offline:rules' } };
    const { say } = await withNew('notification', {
      mandy,
      files: { 'workflows/vacation.yaml': VACATION },
      config: { network, plugins: { mine: { url } } },
    });
    await say('vacation from July 1st to July 5th');
    await expect.poll(() => received).toEqual([{ text: 'main completed vacation' }]);
  });

  test('utility', async () => {
    const { say, models } = await withNew('utility');
    expect([(await say('/ping')).reply, models.requests]).toEqual(['pong', []]);
  });

  test('authentication: a session is given only to whom it names, works like the token, and ends', async () => {
    const hooks = `for (const name of ['after_user_authentication', 'before_user_logout', 'after_user_logout']) context.hook(name, ({ identity }) => note(name + ' ' + identity.id));
      context.hook('before_user_authentication', ({ identity }) => { if (identity.id === 'eve') throw new Error('directory down'); });`;
    const { url, folder } = await withNew('authentication', {
      files: servicePlugin('audit', hooks),
      config: { plugins: { mine: { proxy_secret: 'sesame', admins: ['ann', 'eve'] } } },
    });
    const visit = (address: string, headers = {}, method = 'GET') =>
      fetch(new URL(address, url), { method, headers, redirect: 'manual' });
    const cookieOf = (response: Response) => response.headers.getSetCookie().at(-1)?.split(';')[0];
    const signIn = async (user: string, suffix = '') => {
      const begun = await visit('/auth/mine/login');
      return visit(begun.headers.get('location') + suffix, {
        cookie: cookieOf(begun),
        'x-proxy-secret': 'sesame',
        'x-forwarded-user': user,
      });
    };
    expect([await signIn('bob'), await signIn('eve'), await signIn('ann', 'x')].map(({ status }) => status)).toEqual([
      401, 401, 401,
    ]);

    const cookie = cookieOf(await signIn('ann'));
    expect(await (await visit('/api/v1/me', { cookie })).json()).toEqual({ method: 'mine', identity: { id: 'ann' } });
    const statuses = [
      await visit('/api/v1/channels', { cookie }),
      await visit('/auth/logout', { cookie }, 'POST'),
      await visit('/auth/logout', { cookie, 'x-requested-with': 'test' }, 'POST'),
      await visit('/api/v1/channels', { cookie }),
    ].map(({ status }) => status);
    expect(statuses).toEqual([200, 403, 204, 401]);
    expect(notesIn(folder)).toEqual([
      'after_user_authentication ann',
      'before_user_logout ann',
      'after_user_logout ann',
    ]);
  });
});

test('plugins new, list and show work from the command line, and show no secret', async () => {
  const channels = { slack: { bot_token: 'xoxb-very-secret', signing_secret: 'abc' } };
  const { cli } = await createDeployment({
    server: { public_url: 'https://bots.example.com' },
    assistants: { mandy: { channels } },
  });
  expect(await cli(['plugins', 'new', 'tool', 'weather'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('tools: { weather: {} }'),
  });
  const [again, odd, list, show] = await Promise.all(
    [['new', 'tool', 'weather'], ['new', 'tols', 'x'], ['list'], ['show', 'slack']].map((args) =>
      cli(['plugins', ...args]),
    ),
  );
  expect([again.code, odd.stderr]).toEqual([2, expect.stringContaining('Did you mean "tool"?')]);
  expect(list.stdout).toMatch(/slack +channel .* in use +built-in.*weather +tool +0.1.0 +idle +plugins\/weather/s);
  expect(show.stdout).toMatch(
    /bot_token \(string, required\) = \[secret\].*signing_secret \(string\) = \[secret\].*https:\/\/bots.example.com\/webhooks\/channels\/slack\/mandy\/inbound/s,
  );
});

test("the docs' plugin examples run as printed", async () => {
  const docs = ['plugins', 'tools'].map((page) => readFileSync(`${ROOT}docs/${page}.md`, 'utf8')).join();
  const files = Object.fromEntries(
    [...docs.matchAll(/```ts\n\/\/ config\/(\S+)\n(.*?)```/gs)].map(([, path, source]) => [path, source]),
  );
  expect(Object.keys(files)).toHaveLength(docs.split('```ts').length - 1);

  const { url, received } = await startReceiver();
  const { start } = await createScene({
    files,
    respond: calls('in_stock', { item: 'nuts & bolts' }),
    mandy: { project: 'shop', tools: { in_stock: { warehouse: 'north' } } },
    config: { network, projects: { shop: { plugins: { stock: { url } } } } },
  });
  const { say, get, url: gateway } = await start();
  expect((await say('how many?')).reply).toBe('7\n\nSent by a robot');
  expect(received).toEqual(['/?item=nuts+%26+bolts&warehouse=north']);
  await expect.poll(() => get('/plugins/signature/count')).toBe(1);

  const socket = new WebSocket(`${gateway}/api/v1/plugins/echo/socket`, {
    headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
  });
  socket.on('open', () => socket.send('hello'));
  expect(String((await once(socket, 'message'))[0])).toBe('hello');
});

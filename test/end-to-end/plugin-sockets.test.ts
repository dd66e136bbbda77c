import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { ADMIN_TOKEN, createDeployment } from '../deployment.ts';
import { notesIn, servicePlugin } from '../scene.ts';

/** Whatever one socket says, every socket hears. */
const ROOM = `
  const socket = {
    maxFrameBytes: 10000,
    open(socket) {
      void context.news.subscribe('said', socket.send).then(() => socket.send('welcome'));
      return { message: (text) => context.news.publish('said', text), closed: note };
    },
  };
  context.route('open', { public: true, handle: async ({ query }) => query === 'key' ? { status: 101, socket } : { status: 403 } });
  context.route('admins', { handle: async () => ({ status: 101, socket }) });
  context.route('echo', { public: true, handle: async ({ body }) => ({ status: 200, body: String(body) }) });`;
const NEIGHBOUR = `return { initialize: () => context.news.subscribe('said', () => note('overheard')) }`;

const deploy = () =>
  createDeployment(
    { assistants: { mandy: {} } },
    { ...servicePlugin('room', ROOM), ...servicePlugin('neighbour', NEIGHBOUR) },
  );

async function join(url: string, headers = {}) {
  const socket = new WebSocket(url.replace('http', 'ws'), { headers });
  const heard: string[] = [];
  socket.on('message', (frame) => heard.push(String(frame)));
  await once(socket, 'message');
  return { socket, heard, closed: once(socket, 'close').then(([code]) => code) };
}

test("a plugin's sockets on two gateways hear each other through its news, until they stop", async () => {
  const { start, folder } = await deploy();
  const [one, two] = [await start(), await start()];
  const alice = await join(`${one.url}/webhooks/plugins/room/open?key`);
  const bob = await join(`${two.url}/api/v1/plugins/room/admins`, { authorization: `Bearer ${ADMIN_TOKEN}` });
  for (const word of ['a', 'a', 'b']) alice.socket.send(word);
  await expect.poll(() => bob.heard).toEqual(['welcome', 'a', 'a', 'b']);

  await two.stop();
  expect(await bob.closed).toBe(1001);
  expect(notesIn(folder)).toEqual([1001]);
});

test("an admin's session opens a socket only from the gateway's own pages", async () => {
  const signIn = `return { begin: async ({ callbackUrl, state }) => ({ redirectUrl: callbackUrl + '?state=' + state }), complete: async () => ({ id: 'ann' }) }`;
  const files = { ...servicePlugin('room', ROOM), ...servicePlugin('anyone', signIn, "type: 'authentication'") };
  const { url } = await (await createDeployment({ assistants: { mandy: {} } }, files)).start();
  const cookieOf = ({ headers }: Response) => String(headers.getSetCookie().at(-1)?.split(';')[0]);
  const begun = await fetch(`${url}/auth/anyone/login`, { redirect: 'manual' });
  const back = String(begun.headers.get('location'));
  const cookie = cookieOf(await fetch(back, { headers: { cookie: cookieOf(begun) }, redirect: 'manual' }));
  const admins = `${url}/api/v1/plugins/room/admins`;
  await expect(join(admins, { cookie, origin: 'https://elsewhere.example' })).rejects.toThrow('403');
  expect((await join(admins, { cookie, origin: url })).heard).toEqual(['welcome']);
});

test('a socket is verified before the upgrade and kept to its limits, and other upgrades are ordinary requests', async () => {
  const { url } = await (await deploy()).start();
  const room = `${url}/webhooks/plugins/room`;
  await expect(join(`${room}/open?wrong`)).rejects.toThrow('403');
  await expect(join(`${room}/nowhere`)).rejects.toThrow('404');
  await expect(join(`${url}/api/v1/plugins/room/admins`)).rejects.toThrow('401');
  expect((await fetch(`${room}/open?key`)).status).toBe(426);

  for (const [bytes, code] of [
    [10_001, 1009],
    [7001, 1011],
  ]) {
    const { socket, closed } = await join(`${room}/open?key`);
    socket.send('x'.repeat(bytes));
    expect(await closed).toBe(code);
  }

  const offer = request(`${room}/echo`, { method: 'POST', headers: { connection: 'Upgrade', upgrade: 'h2c' } });
  const [response] = await once(offer.end('a body'), 'response');
  expect(await text(response)).toBe('a body');
});

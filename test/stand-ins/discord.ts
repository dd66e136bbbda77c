import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { type Call, refusal, restApi } from './discord/rest.ts';
import { Sockets } from './discord/sockets.ts';
import { ALICE, BOT, BOT_TOKEN, GENERAL, type Message, SERVER, World } from './discord/world.ts';
import { type Fault, Faults } from './faults.ts';

export * from './discord/world.ts';

export const POST = 'POST /channels/:id/messages';
export const HISTORY = 'GET /channels/:id/messages';
const API = '/api/v10';

/** `user` is Alice and `channel` is GENERAL when left out. The rest goes into the message. */
type Options = Partial<Message> & { user?: string; channel?: string };

/** Discord on loopback: the REST API, the gateway socket and the CDN. */
export async function startDiscord() {
  const server = createServer((request, response) => void serve(request, response).catch(() => response.destroy()));
  const world = new World();
  const sockets = new Sockets(server, world);
  const faults = new Faults();
  const calls: Call[] = [];
  const downloads: { path: string; authorization: string | undefined }[] = [];
  const answer = restApi(world, (message) => sockets.announce(message));

  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = server.address();
  world.origin = `http://127.0.0.1:${typeof address === 'object' ? address?.port : ''}`;

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname, searchParams: query } = new URL(request.url ?? '', world.origin);
    const { authorization } = request.headers;
    if (!pathname.startsWith(`${API}/`)) {
      downloads.push({ path: pathname, authorization });
      const data = query.get('hm') === world.signature && world.files.get(pathname.slice('/attachments/'.length));
      if (query.has('redirect')) response.writeHead(302, { location: '/elsewhere' }).end();
      else response.writeHead(data ? 200 : 404).end(data || 'This content is no longer available.');
      return;
    }
    const path = decodeURIComponent(pathname.slice(API.length));
    const route = `${request.method} ${path.replace(/\d+/g, ':id')}`;
    const call = { route, ids: path.match(/\d+/g) ?? [], query, ...(await readBody(request)) };
    calls.push(call);
    await faults.answer(route, response, () => answer(call, authorization), refusal);
  }

  /** Posts at once. Only a session that exists now hears of it: the rest must look in the history. */
  function message(text: string, { user = ALICE, channel = GENERAL, ...more }: Options = {}): Message {
    const posted = world.add(channel, user, text, more);
    sockets.announce(posted);
    return posted;
  }

  return {
    world,
    sockets,
    /** Every REST call, failed ones too, in the order of arrival. */
    calls,
    downloads,
    settings: { bot_token: BOT_TOKEN, api_url: `${world.origin}/api` },

    /** The bot's messages as they stand now, oldest first. */
    messages: () => world.history.filter(({ author }) => author.id === BOT),
    posted: () => world.history.filter(({ author }) => author.id === BOT).map(({ content }) => content),
    callsTo: (route: string) => calls.filter((call) => call.route === route),

    message,
    dm: (text: string, options: Options = {}) =>
      message(text, { channel: world.openDm(options.user ?? ALICE).id, ...options }),
    mention: (text: string, options?: Options) => message(`<@${BOT}> ${text}`, options),

    /** Opens a thread in GENERAL, and gives its id. */
    thread(): string {
      const id = world.nextId();
      world.channels.set(id, { id, type: 11, guild_id: SERVER, parent_id: GENERAL });
      return id;
    },

    /** Makes calls to a route, or to `*`, go wrong. `error` is a JSON error code. Returns the function that lifts it. */
    fail: (route: string, fault: Fault) => faults.add(route, fault),

    async close(): Promise<void> {
      sockets.drop();
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}

async function readBody(request: IncomingMessage): Promise<Pick<Call, 'body' | 'files'>> {
  const [type = '', bytes] = [request.headers['content-type'], await buffer(request)];
  if (!type.startsWith('multipart/')) return { body: JSON.parse(String(bytes) || '{}'), files: [] };
  const form = await new Response(bytes, { headers: { 'content-type': type } }).formData();
  const files: Call['files'] = [];
  for (const [key, file] of form) {
    if (typeof file === 'string' || !/^files\[\d+]$/.test(key)) continue;
    files.push({ name: file.name, type: file.type, data: new Uint8Array(await file.arrayBuffer()) });
  }
  return { body: JSON.parse(String(form.get('payload_json'))), files };
}

import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { type Fault, Faults } from './faults.ts';
import { type DeliveryOptions, envelope, eventBuilders, postSigned, type SlackEvent } from './slack/events.ts';
import { Sockets } from './slack/sockets.ts';
import { type Args, webApi } from './slack/web-api.ts';
import { APP_TOKEN, BOT_TOKEN, BOT_USER, SIGNING_SECRET, type SlackFile, Workspace } from './slack/workspace.ts';

export { postSigned, type SlackEvent } from './slack/events.ts';
export { BOT_USER, TEAM } from './slack/workspace.ts';

export type SlackMode = 'socket' | 'events';

/** Slack on loopback: the Web API, Socket Mode, the Events API's deliveries and file downloads. */
export async function startSlack() {
  const server = createServer((request, response) => void serve(request, response).catch(() => response.destroy()));
  const workspace = new Workspace();
  const sockets = new Sockets(server);
  const faults = new Faults();
  const calls: { method: string; args: Args }[] = [];
  const downloads: { path: string; token: string | undefined }[] = [];
  let mode: SlackMode = 'socket';

  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = server.address();
  const host = `127.0.0.1:${typeof address === 'object' ? address?.port : ''}`;
  const answer = webApi(workspace, () => `ws://${host}${sockets.ticket()}`);

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = request.url ?? '';
    const token = request.headers.authorization?.replace(/^Bearer /, '');
    if (!path.startsWith('/api/')) return download(path, token, response);
    const method = path.slice('/api/'.length);
    const args = Object.fromEntries(new URLSearchParams(await readText(request)));
    calls.push({ method, args });
    if (token === BOT_TOKEN) response.setHeader('x-oauth-scopes', [...workspace.scopes].join());
    await faults.answer(
      method,
      response,
      () => ({ body: answer(method, token, args) }),
      (error) => ({ body: { ok: false, error } }),
    );
  }

  function download(path: string, token: string | undefined, response: ServerResponse): void {
    downloads.push({ path, token });
    const stored = workspace.files.get(path.slice('/files/'.length));
    if (path === '/signin') response.writeHead(200, { 'content-type': 'text/html' }).end('<!DOCTYPE html>Sign in');
    else if (!stored) response.writeHead(404).end();
    else if (token !== BOT_TOKEN || !workspace.scopes.has('files:read')) {
      response.writeHead(302, { location: '/signin' }).end();
    } else if (stored.redirectTo) response.writeHead(302, { location: stored.redirectTo }).end();
    else response.writeHead(200, { 'content-type': stored.file.mimetype }).end(stored.data);
  }

  function record({ channel, ts, thread_ts: threadTs, user = '', text = '' }: SlackEvent): void {
    workspace.channels.add(channel);
    if (user === BOT_USER || workspace.find(channel, ts)) return;
    workspace.history.push({ channel, ts, threadTs, user, text, versions: [text] });
  }

  const slack = {
    ...eventBuilders(workspace),
    workspace,
    sockets,
    /** Every Web API call, failed ones too, in the order of arrival. */
    calls,
    downloads,
    /** Where the Events API delivers. */
    eventsUrl: '',

    /** The bot's messages as they stand now, oldest first. */
    get messages() {
      return workspace.history.filter((message) => message.user === BOT_USER);
    },

    callsTo: (method: string) => calls.filter((call) => call.method === method).map((call) => call.args),

    /** The channel's settings. From now on `deliver` uses this mode. */
    settings(chosen: SlackMode): { bot_token: string; api_url: string; app_token?: string; signing_secret?: string } {
      mode = chosen;
      const credential = mode === 'socket' ? { app_token: APP_TOKEN } : { signing_secret: SIGNING_SECRET };
      return { bot_token: BOT_TOKEN, api_url: `http://${host}/api/`, ...credential };
    },

    /**
     * Delivers an event once, and resolves to the HTTP status, or to 200 for a socket's ack. It waits for a socket to
     * connect. 502 means that the connection failed or closed first, and 504 that no ack came in time.
     */
    async deliver(event: SlackEvent, options: DeliveryOptions = {}): Promise<number> {
      record(event);
      const payload = envelope(event, options);
      if (mode === 'socket') return sockets.send(payload, Number(options.retry ?? 0), options.ackTimeoutMs ?? 30_000);
      if (!slack.eventsUrl) throw new Error('Set slack.eventsUrl before delivering by the Events API');
      try {
        const response = await postSigned(slack.eventsUrl, payload, options);
        await response.arrayBuffer();
        return response.status;
      } catch (error) {
        return error instanceof Error && error.name === 'TimeoutError' ? 504 : 502;
      }
    },

    /** Uploads a file, for an event's `files`. */
    file(name: string, mimetype: string, content: string | Uint8Array, redirectTo?: string): SlackFile {
      const id = `F0${workspace.files.size}`;
      const data = Buffer.from(content);
      const file = { id, name, mimetype, size: data.length, url_private: `http://${host}/files/${id}` };
      workspace.files.set(id, { file, data, redirectTo });
      return file;
    },

    /** Makes calls to a Web API method, or to `*`, go wrong. Returns the function that lifts the fault. */
    fail: (method: string, fault: Fault) => faults.add(method, fault),

    async close(): Promise<void> {
      sockets.drop();
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
  return slack;
}

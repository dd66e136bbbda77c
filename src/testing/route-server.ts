import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { SocketServer } from '../net/socket-server.ts';
import type { Channel, WebhookResponse } from '../sdk/channel.ts';

const MAX_BODY_BYTES = 1_000_000;

type Routed = Pick<Channel, 'routes'>;

/** Serves a channel's routes on loopback, under `basePath`, with the statuses that the gateway gives. */
export async function serveRoutes(
  basePath: string,
  current: () => Routed | undefined,
  onError: (error: unknown) => void,
) {
  async function answer(request: IncomingMessage): Promise<WebhookResponse> {
    const [, path = '', query = ''] = /^([^?]*)\??(.*)$/.exec(request.url ?? '') ?? [];
    const [, route] = Object.entries(current()?.routes ?? {}).find(([key]) => path === `${basePath}/${key}`) ?? [];
    if (!route) return { status: 404 };
    const body = sockets.isAskedFor(request) ? Buffer.alloc(0) : await buffer(request);
    if (body.length > (route.maxBodyBytes ?? MAX_BODY_BYTES)) return { status: 413 };
    const headers = Object.fromEntries(Object.entries(request.headers).map(([name, value]) => [name, String(value)]));
    return route.handle({ method: request.method ?? '', headers, query, body });
  }

  const server = createServer(async (request, response) => {
    const { status, headers, body, socket } = await answer(request).catch((): WebhookResponse => ({ status: 503 }));
    if (socket && sockets.isAskedFor(request)) await sockets.accept(request, socket);
    else response.writeHead(socket ? 426 : status, headers).end(body);
  });
  const sockets = new SocketServer(server, onError);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = server.address();
  return {
    url: `http://127.0.0.1:${typeof address === 'object' ? address?.port : ''}${basePath}`,
    async close() {
      await sockets.close();
      server.close().closeAllConnections();
    },
  };
}

import type { FastifyInstance } from 'fastify';
import type { Routes } from '../../host/routes.ts';
import { isOverload } from '../../net/allowance.ts';
import type { SocketServer } from '../../net/socket-server.ts';
import { describeError, SwitchboardError } from '../../sdk/errors.ts';
import type { HeldBodies } from '../held-bodies.ts';
import { leaveBodiesUnread, MAX_BODY_BYTES, webhookRequest } from '../raw-body.ts';

export interface PluginRouteParts {
  routes: Routes;
  sockets: SocketServer;
  bodies: HeldBodies;
}

/** Serves the routes of channels and other plugins that lie under these patterns. */
export function pluginRoutes(
  app: FastifyInstance,
  { routes, sockets, bodies }: PluginRouteParts,
  patterns: string[],
): void {
  leaveBodiesUnread(app);
  for (const pattern of patterns) {
    app.all<{ Params: { '*': string } }>(`${pattern}/*`, async (request, reply) => {
      const entry = routes.find(`${app.prefix}${pattern}/${request.params['*']}`);
      if (!entry) throw new SwitchboardError('not_found', 'There is no such route');

      const wantsSocket = sockets.isAskedFor(request.raw);
      const { maxBodyBytes = MAX_BODY_BYTES } = entry.route;
      const body = wantsSocket ? Buffer.alloc(0) : await bodies.read(request, reply, maxBodyBytes);
      const response = await routes.handle(entry, webhookRequest(request, body)).catch((cause) => {
        if (isOverload(cause)) throw cause;
        // Whatever went wrong, the caller is to try again.
        throw new Error(`The ${entry.plugin} plugin failed: ${describeError(cause)}`, { cause });
      });
      if (response.socket) {
        if (!wantsSocket) return reply.code(426).header('upgrade', 'websocket').send();
        reply.hijack();
        return sockets.accept(request.raw, response.socket);
      }
      return reply
        .code(response.status)
        .headers(response.headers ?? {})
        .send(response.body);
    });
  }
}

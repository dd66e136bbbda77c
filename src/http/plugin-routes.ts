import type { FastifyInstance } from 'fastify';
import type { Routes } from '../host/routes.ts';
import type { SocketServer } from '../net/socket-server.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { leaveBodiesUnread, MAX_BODY_BYTES, readBody, webhookRequest } from './raw-body.ts';

/** Serves the routes of channels and other plugins that lie under these patterns. */
export function pluginRoutes(app: FastifyInstance, routes: Routes, sockets: SocketServer, patterns: string[]): void {
  leaveBodiesUnread(app);
  for (const pattern of patterns) {
    app.all<{ Params: { '*': string } }>(`${pattern}/*`, async (request, reply) => {
      const entry = routes.find(`${app.prefix}${pattern}/${request.params['*']}`);
      if (!entry) throw new SwitchboardError('not_found', 'There is no such route');

      const wantsSocket = sockets.isAskedFor(request.raw);
      const body = wantsSocket ? Buffer.alloc(0) : await readBody(request, entry.route.maxBodyBytes ?? MAX_BODY_BYTES);
      const response = await routes.handle(entry, webhookRequest(request, body)).catch((cause) => {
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

import { setMaxListeners } from 'node:events';
import type { FastifyInstance } from 'fastify';
import type { Routes } from '../host/routes.ts';
import type { Rush } from '../net/rush.ts';
import { SocketServer } from '../net/socket-server.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import type { Logger } from '../sdk/plugin.ts';
import { settlesWithin } from '../time/deadline.ts';
import { type ApiParts, adminApi } from './admin-api.ts';
import { consoleFiles } from './console-files.ts';
import { acceptEmptyJson } from './endpoint.ts';
import { answerErrors } from './errors.ts';
import { HeldBodies } from './held-bodies.ts';
import { limitedApp } from './limited-app.ts';
import { collectEndpoints } from './openapi.ts';
import { type HealthParts, healthRoutes } from './routes/health.ts';
import { pluginRoutes } from './routes/plugins.ts';
import { sessionRoutes } from './routes/sessions.ts';
import { type SignInParts, signInRoutes } from './routes/sign-in.ts';
import { type WebhookParts, webhookRoutes } from './routes/webhooks.ts';

const CLOSE_TIMEOUT_MS = 2000;
/** Past Node's default of 511, a burst's connections are dropped, and tried again only a second later. */
const BACKLOG = 4096;

export interface HttpParts extends Omit<ApiParts, 'closing'>, HealthParts, SignInParts, WebhookParts {
  routes: Routes;
  rush: Rush;
  log: Logger;
}

interface Address {
  host: string;
  port: number;
}

export interface HttpServer {
  url: string;
  /** Until this is called, requests get 503. */
  open(): void;
  /** Turns new requests away, and lets those that wait for an answer go on waiting. */
  drain(): void;
  close(): Promise<void>;
}

export async function startHttp(address: Address, parts: HttpParts): Promise<HttpServer> {
  const { hooks, mask, log } = parts;
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  let accepting = false;

  const app = limitedApp();
  app.server.on('connection', () => parts.rush.noteConnection());
  const bodies = new HeldBodies();
  const sockets = new SocketServer(app.server, (error) => log.error({ error }, "A socket's listener failed"));
  const plugged = { routes: parts.routes, sockets, bodies };
  const endpoints = collectEndpoints(app);
  acceptEmptyJson(app);
  answerErrors(app, (error) => {
    log.error({ error }, 'A request failed');
    void hooks.notify('on_error', { source: 'request', error: mask.describe(error) });
  });
  app.addHook('onRequest', async (request, reply) => {
    if (accepting || request.url === '/healthz') return;
    return reply
      .code(503)
      .send({ error: { code: 'unavailable', message: 'The gateway is starting or stopping. Try again.' } });
  });

  healthRoutes(app, parts);
  if (!parts.isWorker) {
    consoleFiles(app);
    sessionRoutes(app, parts);
    signInRoutes(app, parts);
    app.register(async (webhooks) => webhookRoutes(webhooks, parts, bodies));
    app.register(async (own) => pluginRoutes(own, plugged, ['/webhooks/channels', '/webhooks/plugins']));
    const apiParts = { ...parts, closing: closing.signal };
    app.register(async (api) => adminApi(api, apiParts, plugged, endpoints), { prefix: '/api/v1' });
  }

  const url = await listen(app, address);
  return {
    url,
    open() {
      accepting = true;
    },
    drain() {
      accepting = false;
    },
    async close() {
      closing.abort(null);
      await sockets.close();
      const sweep = setInterval(() => app.server.closeIdleConnections(), 50);
      if (!(await settlesWithin(CLOSE_TIMEOUT_MS, app.close()))) app.server.closeAllConnections();
      clearInterval(sweep);
    },
  };
}

/** Resolves to the URL at which this machine reaches it. */
async function listen(app: FastifyInstance, { host, port }: Address): Promise<string> {
  await app.listen({ host, port, backlog: BACKLOG }).catch((cause) => {
    const [message, hint] =
      isRecord(cause) && cause.code === 'EADDRINUSE'
        ? [`Port ${port} is in use`, 'Stop what uses it, or choose another with PORT or server.port.']
        : [`Could not listen: ${describeError(cause)}`, 'Check server.host and server.port.'];
    throw new SwitchboardError('cannot_listen', message, { hint, cause });
  });
  const name = ['0.0.0.0', '::'].includes(host) ? '127.0.0.1' : host;
  const bound = app.server.address();
  return `http://${name.includes(':') ? `[${name}]` : name}:${typeof bound === 'object' ? bound?.port : port}`;
}

import { setMaxListeners } from 'node:events';
import type { Routes } from '../host/routes.ts';
import type { Rush } from '../net/rush.ts';
import { SocketServer } from '../net/socket-server.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import type { Logger } from '../sdk/plugin.ts';
import { ping } from '../store/health.ts';
import { settlesWithin, withDeadline } from '../time/deadline.ts';
import { requireAdmin } from './admins.ts';
import { consoleFiles } from './console-files.ts';
import { DEPLOYMENT_HEADER, deploymentMark } from './deployment-mark.ts';
import { acceptEmptyJson } from './endpoint.ts';
import { answerErrors } from './errors.ts';
import { HeldBodies } from './held-bodies.ts';
import { limitedApp } from './limited-app.ts';
import { collectEndpoints, openApiRoutes } from './openapi.ts';
import { activityRoutes } from './routes/activity.ts';
import { assistantRoutes } from './routes/assistants.ts';
import { type ConfigParts, configRoutes } from './routes/config.ts';
import { type MessageParts, messageRoutes } from './routes/messages.ts';
import { type ModelParts, modelRoutes } from './routes/models.ts';
import { offerRoutes } from './routes/offers.ts';
import { overviewRoutes } from './routes/overview.ts';
import { type PlaygroundParts, playgroundRoutes } from './routes/playground.ts';
import { pluginRoutes } from './routes/plugins.ts';
import { type ProviderParts, providerRoutes } from './routes/providers.ts';
import { type RunParts, runRoutes } from './routes/runs.ts';
import { sessionRoutes } from './routes/sessions.ts';
import { setAsideRoutes } from './routes/set-aside.ts';
import { type SignInParts, signInRoutes } from './routes/sign-in.ts';
import { type StaffParts, staffRoutes } from './routes/staff.ts';
import { type StatusParts, statusRoutes } from './routes/status.ts';
import { type TaskParts, taskRoutes } from './routes/tasks.ts';
import { type TestRunParts, testRunRoutes } from './routes/test-runs.ts';
import { type WebhookParts, webhookRoutes } from './routes/webhooks.ts';
import type { ScrapeParts } from './scrape.ts';

const READY_TIMEOUT_MS = 2000;
const CLOSE_TIMEOUT_MS = 2000;
/** Past Node's default of 511, a burst's connections are dropped, and tried again only a second later. */
const BACKLOG = 4096;

export interface HttpParts
  extends Omit<
    ConfigParts &
      MessageParts &
      ScrapeParts &
      RunParts &
      TestRunParts &
      WebhookParts &
      StatusParts &
      SignInParts &
      StaffParts &
      TaskParts &
      ProviderParts &
      ModelParts &
      PlaygroundParts,
    'closing'
  > {
  routes: Routes;
  rush: Rush;
  store: { deploymentId: string };
  log: Logger;
}

export interface HttpServer {
  url: string;
  /** Until this is called, requests get 503. */
  open(): void;
  /** Turns new requests away, and lets those that wait for an answer go on waiting. */
  drain(): void;
  close(): Promise<void>;
}

export async function startHttp(address: { host: string; port: number }, parts: HttpParts): Promise<HttpServer> {
  const { db, hooks, mask, log } = parts;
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

  // By this `doctor` knows that an address leads to this deployment, and to a process that takes webhooks.
  const mark = parts.isWorker ? {} : { [DEPLOYMENT_HEADER]: deploymentMark(parts.store.deploymentId) };
  app.get('/healthz', async (_, reply) => reply.headers(mark).send({ status: 'ok' }));
  app.get('/readyz', async (_, reply) => {
    const timeoutError = () => new Error('The database did not answer');
    const ready = await withDeadline(() => ping(db), { timeoutMs: READY_TIMEOUT_MS, timeoutError }).then(
      () => true,
      () => false,
    );
    return reply.code(ready ? 200 : 503).send({ status: ready ? 'ready' : 'messages cannot be stored' });
  });
  app.get('/metrics', { onRequest: requireAdmin(parts) }, async (_, reply) => {
    const { scrape } = await import('./scrape.ts');
    const { type, text } = await scrape(parts);
    return reply.type(type).send(text);
  });

  if (!parts.isWorker) {
    consoleFiles(app);
    sessionRoutes(app, parts);
    signInRoutes(app, parts);
    app.register(async (webhooks) => webhookRoutes(webhooks, parts, bodies));
    app.register(async (own) => pluginRoutes(own, plugged, ['/webhooks/channels', '/webhooks/plugins']));
    app.register(
      async (api) => {
        api.addHook('onRequest', requireAdmin(parts));
        api.addHook('preParsing', async (request, reply) => bodies.expect(request, reply));
        messageRoutes(api, { ...parts, closing: closing.signal });
        runRoutes(api, { ...parts, closing: closing.signal });
        testRunRoutes(api, { ...parts, closing: closing.signal });
        statusRoutes(api, parts);
        configRoutes(api, parts);
        staffRoutes(api, parts);
        activityRoutes(api, parts);
        setAsideRoutes(api, parts);
        overviewRoutes(api, parts);
        taskRoutes(api, parts);
        providerRoutes(api, parts);
        modelRoutes(api, parts);
        assistantRoutes(api, parts);
        offerRoutes(api, parts);
        playgroundRoutes(api, { ...parts, closing: closing.signal });
        openApiRoutes(api, endpoints);
        api.register(async (own) => pluginRoutes(own, plugged, ['/plugins']));
      },
      { prefix: '/api/v1' },
    );
  }

  await app.listen({ host: address.host, port: address.port, backlog: BACKLOG }).catch((cause) => {
    const inUse = isRecord(cause) && cause.code === 'EADDRINUSE';
    throw new SwitchboardError(
      'cannot_listen',
      inUse ? `Port ${address.port} is in use` : `Could not listen: ${describeError(cause)}`,
      {
        hint: inUse
          ? 'Stop what uses it, or choose another with PORT or server.port.'
          : 'Check server.host and server.port.',
        cause,
      },
    );
  });
  const host = ['0.0.0.0', '::'].includes(address.host) ? '127.0.0.1' : address.host;
  const bound = app.server.address();
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${typeof bound === 'object' ? bound?.port : address.port}`,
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

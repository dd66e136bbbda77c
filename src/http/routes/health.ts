import type { FastifyInstance } from 'fastify';
import { ping } from '../../store/health.ts';
import { withDeadline } from '../../time/deadline.ts';
import { type AdminParts, requireAdmin } from '../admins.ts';
import { DEPLOYMENT_HEADER, deploymentMark } from '../deployment-mark.ts';
import type { ScrapeParts } from '../scrape.ts';

const READY_TIMEOUT_MS = 2000;

export interface HealthParts extends AdminParts, ScrapeParts {
  store: { deploymentId: string };
}

/** What every process serves, a worker too. */
export function healthRoutes(app: FastifyInstance, parts: HealthParts): void {
  // By this `doctor` knows that an address leads to this deployment, and to a process that takes webhooks.
  const mark = parts.isWorker ? {} : { [DEPLOYMENT_HEADER]: deploymentMark(parts.store.deploymentId) };
  app.get('/healthz', async (_, reply) => reply.headers(mark).send({ status: 'ok' }));
  app.get('/readyz', async (_, reply) => {
    const timeoutError = () => new Error('The database did not answer');
    const ready = await withDeadline(() => ping(parts.db), { timeoutMs: READY_TIMEOUT_MS, timeoutError }).then(
      () => true,
      () => false,
    );
    return reply.code(ready ? 200 : 503).send({ status: ready ? 'ready' : 'messages cannot be stored' });
  });
  app.get('/metrics', { onRequest: requireAdmin(parts) }, async (_, reply) => {
    const { scrape } = await import('../scrape.ts');
    const { type, text } = await scrape(parts);
    return reply.type(type).send(text);
  });
}

import Fastify, { type FastifyInstance } from 'fastify';
import { MAX_BODY_BYTES } from './raw-body.ts';

/** Event streams and sockets count as connections. `requestMs` is the time to send a request, not to answer it. */
const LIMITS = { connections: 10_000, requestMs: 120_000 };
/** Node looks for late requests only now and then: this often within the limit. */
const LOOKS_FOR_LATE = 24;

/** A server with no routes yet, which no slow or greedy caller can fill. */
export function limitedApp({ connections, requestMs } = LIMITS): FastifyInstance {
  const app = Fastify({
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: requestMs,
    http: { headersTimeout: requestMs / 2, connectionsCheckingInterval: requestMs / LOOKS_FOR_LATE },
  });
  app.server.maxConnections = connections;
  return app;
}

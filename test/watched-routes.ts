import { subscribe } from 'node:diagnostics_channel';
import { isDeepStrictEqual } from 'node:util';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { type Endpoint, usualStatus } from '../src/http/endpoint.ts';
import { errorAnswer } from '../src/http/shapes.ts';

/** Every route of the latest gateway that was started in this process, as Fastify registered it. */
export const registeredRoutes: { method: string; url: string }[] = [];

/** Why an answer is not the one that its route describes, if it is not. */
export function departure(endpoint: Endpoint, status: number, body: unknown): string | undefined {
  const usual = status === usualStatus(endpoint) ? endpoint.response : undefined;
  const schema = usual ?? endpoint.others?.[status] ?? (status >= 400 ? errorAnswer : undefined);
  if (typeof schema !== 'object') return `No body is described for ${status}`;
  const { data, error } = schema.safeParse(body);
  if (error) return z.prettifyError(error);
  return isDeepStrictEqual(data, body) ? undefined : `Some keys are not described: ${JSON.stringify(body)}`;
}

// Fastify announces each new server, so the gateway needs no code for this. An answer that departs becomes a 500.
subscribe('fastify.initialization', (message) => {
  const { fastify } = message as { fastify: FastifyInstance };
  registeredRoutes.length = 0;
  fastify.addHook('onRoute', ({ method, url }) => {
    registeredRoutes.push(...[method].flat().map((each) => ({ method: each, url })));
  });
  fastify.addHook('onSend', async ({ routeOptions: { config, url } }, reply, payload) => {
    if (!config.endpoint || config.endpoint.contentType || typeof payload !== 'string') return payload;
    const reason = departure(config.endpoint, reply.statusCode, JSON.parse(payload));
    if (!reason) return payload;
    const message = `The answer of ${url} departs from its schema. ${reason}`;
    console.error(message);
    reply.code(500);
    return JSON.stringify({ error: { code: 'undescribed_answer', message } });
  });
});

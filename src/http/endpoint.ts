import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { parseRequest } from './errors.ts';

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** All that is known of a route. It checks the request, types the handler, and goes into the OpenAPI document. */
export interface Endpoint {
  summary: string;
  params?: z.ZodType;
  query?: z.ZodType;
  body?: z.ZodType;
  /** Left out: the answer is 204, or only `events`. */
  response?: z.ZodType;
  /** Of `response`, where it is not 200. */
  status?: number;
  /** Of `response`, where it is not JSON. */
  contentType?: string;
  /** Server-sent events by name. A handler that has sent them through an `EventStream` returns nothing. */
  events?: Record<string, z.ZodType>;
  /** Statuses that the handler may set with `reply.code`, each with its body, or with its meaning if it has no body. */
  others?: Record<number, z.ZodType | string>;
}

declare module 'fastify' {
  interface FastifyContextConfig {
    endpoint?: Endpoint;
  }
}

type Input<E extends Endpoint> = { [Part in 'params' | 'query' | 'body']: z.output<E[Part]> } & {
  request: FastifyRequest;
  reply: FastifyReply;
};

// biome-ignore lint/suspicious/noConfusingVoidType: a handler without a `return` gives void.
type Nothing = void;
type BodyOf<Schema> = Schema extends z.ZodType ? z.input<Schema> : Nothing;
type Result<E extends Endpoint> =
  | BodyOf<E['response']>
  | (E extends { others: infer Others } ? BodyOf<Others[keyof Others]> : never)
  | (E extends { events: object } ? Nothing : never);

/** Declares a route of the API, such as `'GET /runs/:id'`. */
export function endpoint<E extends Endpoint>(
  api: FastifyInstance,
  route: `${Method} /${string}`,
  description: E,
  handle: (input: Input<E>) => NoInfer<Result<E> | Promise<Result<E>>>,
): void;
export function endpoint(
  api: FastifyInstance,
  route: string,
  description: Endpoint,
  handle: (input: Input<Endpoint>) => unknown,
): void {
  const [method = '', url = ''] = route.split(' ');
  api.route({
    method,
    url,
    config: { endpoint: description },
    async handler(request, reply) {
      const [params, query, body] = (['params', 'query', 'body'] as const).map((part) => {
        const schema = description[part];
        return schema && parseRequest(schema, request[part]);
      });
      reply.code(usualStatus(description));
      const result = await handle({ params, query, body, request, reply });
      if (description.contentType && !reply.sent) reply.type(description.contentType);
      return result;
    },
  });
}

export const usualStatus = ({ status, response, events }: Endpoint): number =>
  status ?? (response || events ? 200 : 204);

/** Many clients call every POST JSON, even one that has no body. */
export function acceptEmptyJson(app: FastifyInstance): void {
  const parse = app.getDefaultJsonParser('error', 'error');
  app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, text, done) =>
    text ? parse(request, text, done) : done(null),
  );
}

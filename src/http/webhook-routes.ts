import { randomUUID } from 'node:crypto';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Intake } from '../inbound/intake.ts';
import type { Channel } from '../sdk/channel.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { Json } from '../sdk/json.ts';
import type { Database } from '../store/database.ts';
import { runById } from '../store/runs.ts';
import { parseJson } from '../text/parse-json.ts';
import { webhookWaitsIn } from '../workflow/definition/definition.ts';
import { callbackToken } from '../workflow/runner/tokens.ts';
import { isToken } from './tokens.ts';

export const MAX_BODY_BYTES = 1_000_000;

export interface WebhookParts {
  db: Database;
  intake: Intake;
  callbackKey: Buffer;
  findChannel(assistant: string, name: string): Channel | undefined;
}

/** Routes that carry their own proof, in place of the admin token. */
export function webhookRoutes(app: FastifyInstance, { db, intake, callbackKey, findChannel }: WebhookParts): void {
  // A signature is over the bytes as they were sent, and each route has its own limit, so bodies are left unread.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_, __, done) => done(null));

  app.all<{ Params: { plugin: string; assistant: string; '*': string } }>(
    '/webhooks/channels/:plugin/:assistant/*',
    async (request, reply) => {
      const { plugin, assistant, '*': path } = request.params;
      const routes = findChannel(assistant, plugin)?.routes ?? {};
      const route = Object.hasOwn(routes, path) ? routes[path] : undefined;
      if (!route) throw new SwitchboardError('not_found', 'There is no such route');

      const body = await readBody(request, route.maxBodyBytes ?? MAX_BODY_BYTES);
      const headers = Object.fromEntries(
        Object.entries(request.headers).map(([name, value]) => [name, value?.toString()]),
      );
      const response = await route
        .handle({ method: request.method, headers, query: request.url.replace(/^[^?]*\??/, ''), body })
        .catch((cause) => {
          // Whatever went wrong, the platform is to try again.
          throw new Error(`The ${plugin} channel of ${assistant} failed: ${describeError(cause)}`, { cause });
        });
      return reply
        .code(response.status)
        .headers(response.headers ?? {})
        .send(response.body);
    },
  );

  app.post<{ Params: { id: string; token: string } }>('/webhooks/runs/:id/:token', async (request, reply) => {
    const { id, token } = request.params;
    const run = await runById(db, id);
    const target = webhookWaitsIn(run?.definition ?? []).find((name) =>
      isToken(token, callbackToken(callbackKey, id, name)),
    );
    if (!run || target === undefined)
      throw new SwitchboardError('unauthorized', 'This is not the address of a waiting run');
    if (run.state.status !== 'active') throw new SwitchboardError('conflict', 'The run has ended');

    const payload = readPayload(await readBody(request, MAX_BODY_BYTES), request.headers['content-type'] ?? '');
    await intake.signal(run, `${target}:${request.headers['idempotency-key'] ?? randomUUID()}`, {
      type: 'webhook',
      target,
      payload,
    });
    return reply.code(202).send({ status: 'accepted' });
  });
}

async function readBody({ raw, headers }: FastifyRequest, maxBytes: number): Promise<Buffer> {
  const tooLarge = () => new SwitchboardError('too_large', `The body is larger than ${maxBytes / 1e6} MB`);
  if (Number(headers['content-length']) > maxBytes) throw tooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of raw.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function readPayload(body: Buffer, contentType: string): Json {
  const text = new TextDecoder().decode(body).trim();
  if (!text) return null;
  // curl calls whatever it sends a form.
  if (!contentType.includes('json') && !/^[{[]/.test(text)) {
    return contentType.includes('x-www-form-urlencoded') ? Object.fromEntries(new URLSearchParams(text)) : text;
  }
  return parseJson(text, 'The body');
}

import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { WebhookRequest } from '../sdk/channel.ts';
import { SwitchboardError } from '../sdk/errors.ts';

export const MAX_BODY_BYTES = 1_000_000;

/** For routes that need the bytes as they were sent, such as to check a signature, or have a limit of their own. */
export function leaveBodiesUnread(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_, __, done) => done(null));
}

export async function readBody(
  { raw, headers }: FastifyRequest,
  maxBytes: number,
  hold: (sizeSoFar: number) => void,
): Promise<Buffer> {
  const tooLarge = () => new SwitchboardError('too_large', `The body is larger than ${maxBytes / 1e6} MB`);
  if (Number(headers['content-length']) > maxBytes) throw tooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of raw.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    hold(size);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A request as plugins get it. */
export function webhookRequest({ method, headers, url }: FastifyRequest, body: Buffer): WebhookRequest {
  const flat = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, value?.toString()]));
  return { method, headers: flat, query: url.replace(/^[^?]*\??/, ''), body };
}

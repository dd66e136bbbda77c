import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { TextStream } from '../sdk/channel.ts';

const KEEP_ALIVE_MS = 15_000;
/** A caller that has let this much pile up is not reading. */
const MAX_UNSENT_BYTES = 8_000_000;

/** The events in which `EventStream.text` sends an answer as it is written. */
export const textEvents = { delta: z.object({ text: z.string() }), reset: z.object({}) };

export const wantsEvents = (request: FastifyRequest): boolean =>
  request.headers.accept?.includes('text/event-stream') ?? false;

/** Aborts when the caller hangs up, or the server is closing. */
export function whileConnected(reply: FastifyReply, closing: AbortSignal): AbortController {
  const controller = new AbortController();
  const abort = () => controller.abort(null);
  if (closing.aborted) abort();
  closing.addEventListener('abort', abort);
  reply.raw.once('close', () => {
    closing.removeEventListener('abort', abort);
    abort();
  });
  return controller;
}

/** Server-sent events. The response begins with the first use, so an error before that still gets its own status. */
export class EventStream {
  readonly text: TextStream = {
    write: (text) => this.send('delta', { text }),
    reset: () => this.send('reset', {}),
  };
  readonly #reply: FastifyReply;
  #keepAlive: NodeJS.Timeout | undefined;

  constructor(reply: FastifyReply) {
    this.#reply = reply;
  }

  open(): void {
    if (this.#keepAlive) return;
    const { raw } = this.#reply.hijack();
    raw
      .writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store', 'x-accel-buffering': 'no' })
      .flushHeaders();
    this.#keepAlive = setInterval(() => raw.write(':\n\n'), KEEP_ALIVE_MS);
    raw.once('close', () => clearInterval(this.#keepAlive));
  }

  send(event: string, data: unknown, id?: number): void {
    this.open();
    const { raw } = this.#reply;
    if (raw.writableLength > MAX_UNSENT_BYTES) raw.destroy();
    else raw.write(`${id === undefined ? '' : `id: ${id}\n`}event: ${event}\ndata: ${JSON.stringify(data)}\n\n`);
  }

  end(): void {
    clearInterval(this.#keepAlive);
    this.#reply.raw.end();
  }
}

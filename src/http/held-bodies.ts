import type { FastifyReply, FastifyRequest } from 'fastify';
import { Allowance } from '../net/allowance.ts';
import { MAX_BODY_BYTES, readBody } from './raw-body.ts';

const MOST_HELD_BYTES = 200_000_000;
/** This much of each body is not counted, so that large uploads never shut an ordinary message out. */
const FREE_BYTES = 32_000;

/** Bounds the memory that request bodies take together. Each counts until its response is over. */
export class HeldBodies {
  readonly #allowance = new Allowance(MOST_HELD_BYTES, 'request bodies');

  /** Counts the bytes as they come: anyone can state a length. */
  read(request: FastifyRequest, reply: FastifyReply, maxBytes: number): Promise<Buffer> {
    return readBody(request, maxBytes, this.#holder(reply));
  }

  /** For a body that Fastify is about to read, from a caller who is known. */
  expect({ headers }: FastifyRequest, reply: FastifyReply): void {
    const stated = headers['transfer-encoding'] ? Infinity : Number(headers['content-length'] ?? 0);
    this.#holder(reply)(Math.min(stated, MAX_BODY_BYTES));
  }

  #holder({ raw }: FastifyReply): (sizeSoFar: number) => void {
    let giveBack: (() => void) | undefined;
    const letGo = () => {
      giveBack?.();
      giveBack = undefined;
    };
    raw.once('close', letGo);
    return (sizeSoFar) => {
      if (sizeSoFar <= FREE_BYTES || raw.destroyed) return;
      letGo();
      giveBack = this.#allowance.take(sizeSoFar - FREE_BYTES);
    };
  }
}

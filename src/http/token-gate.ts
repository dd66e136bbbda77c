import { createHmac } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { isToken, SHORTEST_ADMIN_TOKEN } from '../net/tokens.ts';
import { SwitchboardError } from '../sdk/errors.ts';

const WRONG_PER_WINDOW = 10;
const WINDOW_MS = 60_000;
const MOST_ADDRESSES = 10_000;

/**
 * Checks what is offered as the admin token, and counts wrong offers by address.
 *
 * Behind a proxy everyone has one address, so a stranger's guesses must not shut an admin out: a token too long to guess
 * is always let in. A short one waits with the guesses, or the limit would not slow them.
 */
export class TokenGate {
  /** The method of the sessions that the token opens. It changes with the token, which ends them. */
  readonly sessionMethod: string;
  readonly #token: string;
  readonly #wrong = new Map<string, number>();
  #windowEndsAt = 0;

  constructor(token: string, key: Buffer) {
    this.#token = token;
    this.sessionMethod = `token:${createHmac('sha256', key).update(token).digest('base64url')}`;
  }

  /** Throws if the address has been wrong too often. */
  opens({ ip }: Pick<FastifyRequest, 'ip'>, offered: string, now = Date.now()): boolean {
    if (now >= this.#windowEndsAt) {
      this.#wrong.clear();
      this.#windowEndsAt = now + WINDOW_MS;
    }
    // Once the table is full, all new addresses share one count.
    const address = this.#wrong.has(ip) || this.#wrong.size < MOST_ADDRESSES ? ip : '';
    const wrong = this.#wrong.get(address) ?? 0;
    const isRight = isToken(offered, this.#token);
    if (wrong >= WRONG_PER_WINDOW && !(isRight && this.#token.length >= SHORTEST_ADMIN_TOKEN)) {
      throw new SwitchboardError('rate_limited', 'Too many wrong tokens have come from this address', {
        hint: `Try again in ${Math.ceil((this.#windowEndsAt - now) / 1000)} seconds.`,
      });
    }
    if (!isRight) this.#wrong.set(address, wrong + 1);
    return isRight;
  }
}

import type { FetchedResponse, OutgoingRequest } from '../net/guarded-client.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { matchesWildcard } from '../text/wildcard.ts';
import type { Stub } from './schema.ts';

/** A scenario's HTTP answers. Those that fit the same request are used in order, and the last of them stays. */
export class Stubs {
  readonly #stubs: readonly Stub[];
  readonly #used = new Set<Stub>();

  constructor(stubs: readonly Stub[]) {
    this.#stubs = stubs;
  }

  take({ method, url }: OutgoingRequest): Stub | undefined {
    const addresses = [url, url.replace(/\?.*/s, '')];
    const fitting = this.#stubs.filter(
      (stub) => (stub.method ?? method) === method && addresses.some((address) => matchesWildcard(stub.url, address)),
    );
    const stub = fitting.find((candidate) => !this.#used.has(candidate)) ?? fitting.at(-1);
    if (stub) this.#used.add(stub);
    return stub;
  }
}

/** Its failures are final, so that a test does not sit through a delivery's retries. */
export function answerOf({ status = 200, body = '', error }: Omit<Stub, 'url'>, isDelivery = false): FetchedResponse {
  if (error !== undefined) throw new SwitchboardError('unavailable', error);
  if (isDelivery && status >= 300) throw new SwitchboardError('http_status', `The answer had status ${status}`);
  const isText = typeof body === 'string';
  return {
    status,
    headers: { 'content-type': isText ? 'text/plain' : 'application/json' },
    body: Buffer.from(isText ? body : JSON.stringify(body)),
  };
}

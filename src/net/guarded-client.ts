import { lookup } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import type { Agent } from 'undici';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { withDeadline } from '../time/deadline.ts';
import { isListed, isPublicAddress } from './addresses.ts';

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

export interface OutgoingRequest {
  method: string;
  url: string;
  headers?: Record<string, string>;
  body?: string | Uint8Array;
  timeoutMs: number;
  maxBytes: number;
  signal?: AbortSignal;
  /** It hands over an output, and nothing is read from its answer. */
  isDelivery?: boolean;
  /** Its address and body with each `${…}` left as it was written, and so free of credentials. */
  unfilled?(): Promise<Pick<OutgoingRequest, 'url' | 'body'>>;
}

export interface FetchedResponse {
  status: number;
  headers: Record<string, string>;
  body: Buffer;
}

export interface HttpClient {
  request(request: OutgoingRequest): Promise<FetchedResponse>;
}

const refused = (host: string) =>
  new SwitchboardError('private_address', `${host} is a private or local address`, {
    hint: 'If it is meant, list it under network.allowed_hosts.',
  });

/** The address that is checked is the one that is dialled, so DNS cannot change its answer in between. */
const publicLookup: LookupFunction = (hostname, options, callback) => {
  lookup(hostname, { ...options, all: true }, (error, found) => {
    const [first] = found ?? [];
    if (error || !first || !found.every(({ address }) => isPublicAddress(address))) {
      callback(error ?? refused(hostname), '');
    } else if (options.all) {
      callback(null, found);
    } else {
      callback(null, first.address, first.family);
    }
  });
};

/** The one way to call an address that a workflow, a tool's settings or a model may have had a hand in. */
export class GuardedClient implements HttpClient {
  readonly #allowedHosts: () => readonly string[];
  #agents: { open: Agent; publicOnly: Agent } | undefined;

  constructor(allowedHosts: () => readonly string[]) {
    this.#allowedHosts = allowedHosts;
  }

  async request(request: OutgoingRequest): Promise<FetchedResponse> {
    const { timeoutMs, signal } = request;
    const timeoutError = () =>
      new SwitchboardError('timeout', `There was no answer within ${timeoutMs / 1000} s`, { retryable: true });
    try {
      return await withDeadline((within) => this.#follow({ ...request, signal: within }, MAX_REDIRECTS), {
        timeoutMs,
        timeoutError,
        signal,
      });
    } catch (error) {
      signal?.throwIfAborted();
      const cause = error instanceof TypeError && error.cause ? error.cause : error;
      if (cause instanceof SwitchboardError) throw cause;
      throw new SwitchboardError('unavailable', `The request failed: ${describeError(cause)}`, {
        retryable: true,
        cause,
      });
    }
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.#agents ?? {}).map((agent) => agent.destroy()));
  }

  async #follow(request: OutgoingRequest, redirectsLeft: number): Promise<FetchedResponse> {
    const url = URL.canParse(request.url) ? new URL(request.url) : undefined;
    if (!url || !['http:', 'https:'].includes(url.protocol) || url.username || url.password) {
      throw new SwitchboardError('invalid_request', 'This is not an http or https address, or it has a password in it');
    }
    const listed = isListed(url, this.#allowedHosts());
    const literal = url.hostname.replace(/^\[|\]$/g, '');
    if (!listed && isIP(literal) && !isPublicAddress(literal)) throw refused(url.hostname);

    const { Agent, fetch } = await import('undici');
    this.#agents ??= { open: new Agent(), publicOnly: new Agent({ connect: { lookup: publicLookup } }) };
    const { method, headers, body, signal } = request;
    const dispatcher = listed ? this.#agents.open : this.#agents.publicOnly;
    const response = await fetch(url, { method, headers, body, signal, dispatcher, redirect: 'manual' });

    const location = REDIRECTS.includes(response.status) && response.headers.get('location');
    if (!location) {
      return {
        status: response.status,
        headers: Object.fromEntries(response.headers),
        body: await readAtMost(response.body, request.maxBytes),
      };
    }
    await response.body?.cancel();
    if (redirectsLeft === 0) {
      throw new SwitchboardError('invalid_request', `There were more than ${MAX_REDIRECTS} redirects`);
    }
    const next = new URL(location, url);
    const keepsMethod = response.status >= 307 || method === 'HEAD';
    const sameOrigin = next.origin === url.origin;
    // Any header, and the body, may hold a credential that is meant for this origin alone.
    if (!sameOrigin && keepsMethod && body !== undefined) {
      throw new SwitchboardError('invalid_request', `The request was redirected, with its body, to ${next.origin}`, {
        hint: 'Use that address.',
      });
    }
    return this.#follow(
      {
        ...request,
        url: next.href,
        headers: sameOrigin ? headers : undefined,
        ...(!keepsMethod && { method: 'GET', body: undefined }),
      },
      redirectsLeft - 1,
    );
  }
}

/** Counts what comes out of decompression, not what went in. */
async function readAtMost(body: AsyncIterable<Uint8Array> | null, maxBytes: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > maxBytes) throw new SwitchboardError('too_large', `The answer is larger than ${maxBytes / 1e6} MB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

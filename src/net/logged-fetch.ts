import { describeError } from '../sdk/errors.ts';
import type { ApiCall } from '../sdk/tool.ts';
import type { HttpClient } from './guarded-client.ts';

const TIMEOUT_MS = 30_000;
const MAX_BYTES = 10_000_000;
const WITHOUT_BODY = [204, 205, 304];

/** A client that reports each of its calls. */
export function loggedClient(client: HttpClient, report: (call: ApiCall) => void): HttpClient {
  return {
    async request(request) {
      const { method, url } = request;
      const startedAt = performance.now();
      const done = (outcome: Partial<ApiCall>) =>
        report({ method, url, durationMs: Math.round(performance.now() - startedAt), ...outcome });
      try {
        const response = await client.request(request);
        done({ status: response.status });
        return response;
      } catch (error) {
        done({ error: describeError(error) });
        throw error;
      }
    },
  };
}

/** The standard `fetch`, as plugins get it: through the guarded client, and with each call reported. */
export function loggedFetch(client: HttpClient, report: (call: ApiCall) => void, within?: AbortSignal): typeof fetch {
  return async (input, init) => {
    const request = new Request(input, init);
    const { status, headers, body } = await loggedClient(client, report).request({
      method: request.method,
      url: request.url,
      headers: Object.fromEntries(request.headers),
      body: request.body ? new Uint8Array(await request.arrayBuffer()) : undefined,
      timeoutMs: TIMEOUT_MS,
      maxBytes: MAX_BYTES,
      signal: within ? AbortSignal.any([within, request.signal]) : request.signal,
    });
    return new Response(WITHOUT_BODY.includes(status) ? null : new Uint8Array(body), { status, headers });
  };
}

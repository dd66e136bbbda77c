import { describeError } from '../sdk/errors.ts';
import type { ApiCall } from '../sdk/tool.ts';
import type { HttpClient } from './guarded-client.ts';

const TIMEOUT_MS = 30_000;
const MAX_BYTES = 10_000_000;
const WITHOUT_BODY = [204, 205, 304];

/** The standard `fetch`, as plugins get it: through the guarded client, and with each call reported. */
export function loggedFetch(client: HttpClient, report: (call: ApiCall) => void, within?: AbortSignal): typeof fetch {
  return async (input, init) => {
    const request = new Request(input, init);
    const { method, url } = request;
    const startedAt = performance.now();
    const done = (outcome: Partial<ApiCall>) =>
      report({ method, url, durationMs: Math.round(performance.now() - startedAt), ...outcome });
    try {
      const { status, headers, body } = await client.request({
        method,
        url,
        headers: Object.fromEntries(request.headers),
        body: request.body ? new Uint8Array(await request.arrayBuffer()) : undefined,
        timeoutMs: TIMEOUT_MS,
        maxBytes: MAX_BYTES,
        signal: within ? AbortSignal.any([within, request.signal]) : request.signal,
      });
      done({ status });
      return new Response(WITHOUT_BODY.includes(status) ? null : body, { status, headers });
    } catch (error) {
      done({ error: describeError(error) });
      throw error;
    }
  };
}

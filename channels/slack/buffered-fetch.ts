import { request as http, type IncomingMessage } from 'node:http';
import { request as https } from 'node:https';
import type { FetchFunction } from '@slack/web-api';

/**
 * The little of `fetch` that the Web API needs, over Node's own client: `fetch` itself costs several times the CPU.
 * An answer is read whole, so no web stream or `Response` is made for it.
 */
export const bufferedFetch: FetchFunction = async (url, init = {}) => {
  const { method, headers, body, signal } = init;
  if (typeof body === 'object') return fetch(url, init);

  const request = (String(url).startsWith('https:') ? https : http)(url, { method, headers, signal });
  const { response, bytes } = await new Promise<{ response: IncomingMessage; bytes: Buffer }>((resolve, reject) => {
    const fail = (error: Error) => reject(signal?.aborted ? signal.reason : error);
    request.on('error', fail).end(body);
    request.on('response', (response) => {
      const chunks: Buffer[] = [];
      response.on('error', fail).on('data', (chunk) => chunks.push(chunk));
      response.on('end', () => resolve({ response, bytes: Buffer.concat(chunks) }));
    });
  });

  const { statusCode: status = 0, statusMessage: statusText = '' } = response;
  return {
    status,
    statusText,
    url: String(url),
    ok: status >= 200 && status < 300,
    headers: {
      get: (name) => response.headers[name.toLowerCase()]?.toString() ?? null,
      entries: () => Object.entries(response.headers).map(([name, value]) => [name, String(value)]),
    },
    text: async () => bytes.toString(),
    json: async () => JSON.parse(bytes.toString()),
    arrayBuffer: async () => new Uint8Array(bytes).buffer,
  };
};

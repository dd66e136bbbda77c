import { request as http, type IncomingMessage } from 'node:http';
import { request as https } from 'node:https';

const WITHOUT_BODY = [204, 205];

/** One request with a text body, over Node's own client. `fetch` costs several times the CPU, and is kept for redirects. */
export async function streamingFetch(
  url: string,
  init: { method?: string; headers: Record<string, string>; body: string; signal?: AbortSignal },
): Promise<Response> {
  const { body, ...options } = init;
  const incoming = await new Promise<IncomingMessage>((resolve, reject) => {
    (url.startsWith('https:') ? https : http)(url, options, resolve).on('error', reject).end(body);
  });
  const { statusCode: status = 0, headers } = incoming;
  const isRedirect = status >= 300 && status < 400;
  if (isRedirect || WITHOUT_BODY.includes(status)) incoming.on('error', () => undefined).resume();
  if (isRedirect) return fetch(url, init);

  return new Response(WITHOUT_BODY.includes(status) ? null : streamOf(incoming), {
    status,
    headers: Object.entries(headers).map(([name, value]) => [name, String(value)]),
  });
}

function streamOf(incoming: IncomingMessage): ReadableStream<Uint8Array> {
  let isCancelled = false;
  return new ReadableStream({
    start(stream) {
      incoming.on('data', (chunk) => isCancelled || stream.enqueue(chunk));
      incoming.on('end', () => isCancelled || stream.close());
      incoming.on('error', (error) => stream.error(error));
    },
    cancel() {
      isCancelled = true;
      incoming.destroy();
    },
  });
}

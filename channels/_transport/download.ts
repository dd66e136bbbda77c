import { SwitchboardError } from 'switchboard/sdk';

const TIMEOUT_MS = 60_000;

/**
 * The body of the response that `request` gives, or `too_large` as soon as it passes the limit. Every request that was
 * made with the signal ends with the download. `explain` classifies a failure, unless the caller gave up.
 */
export async function download(
  { maxBytes, signal }: { maxBytes: number; signal: AbortSignal },
  request: (signal: AbortSignal) => Promise<Response>,
  explain: (error: unknown) => SwitchboardError,
): Promise<Uint8Array> {
  const over = new AbortController();
  const timer = setTimeout(() => over.abort(new DOMException('it took too long', 'TimeoutError')), TIMEOUT_MS);
  try {
    return await readUpTo(maxBytes, await request(AbortSignal.any([signal, over.signal])));
  } catch (error) {
    signal.throwIfAborted();
    throw explain(error);
  } finally {
    clearTimeout(timer);
    over.abort();
  }
}

async function readUpTo(maxBytes: number, response: Response): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let sizeBytes = 0;
  for await (const chunk of response.body ?? []) {
    sizeBytes += chunk.length;
    if (sizeBytes > maxBytes) throw new SwitchboardError('too_large', `The file is larger than ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

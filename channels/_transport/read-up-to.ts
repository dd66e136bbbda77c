import { SwitchboardError } from 'switchboard/sdk';

/** A response's body, or `too_large` as soon as it passes the limit. */
export async function readUpTo(maxBytes: number, response: Response): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let sizeBytes = 0;
  for await (const chunk of response.body ?? []) {
    sizeBytes += chunk.length;
    if (sizeBytes > maxBytes) throw new SwitchboardError('too_large', `The file is larger than ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

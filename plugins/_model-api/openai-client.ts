import OpenAI from 'openai';
import type { ConnectionSettings } from './settings.ts';
import { SDK_OPTIONS, sealedFetch } from './transport.ts';

class Client extends OpenAI {
  /** The SDK keeps only a body's `error` key, and some servers explain themselves at the top level. */
  protected override makeStatusError(status: number, body: object, message: string | undefined, headers: Headers) {
    const isBare = typeof body === 'object' && body !== null && !('error' in body);
    return super.makeStatusError(status, isBare ? { error: body } : body, message, headers);
  }
}

export function openAiClient({ api_key, base_url }: ConnectionSettings): OpenAI {
  return new Client({
    ...SDK_OPTIONS,
    baseURL: base_url,
    // The SDK insists on a key. This one never leaves the process.
    apiKey: 'unused',
    fetch: sealedFetch(api_key ? { authorization: `Bearer ${api_key}` } : {}),
  });
}

import OpenAI from 'openai';
import type { ModelRequest } from 'switchboard/sdk';
import { openAiRateLimits } from './rate-limits.ts';
import type { ConnectionSettings } from './settings.ts';
import { oauthHeaders, SDK_OPTIONS, sealedFetch } from './transport.ts';

class Client extends OpenAI {
  /** The SDK keeps only a body's `error` key, and some servers explain themselves at the top level. */
  protected override makeStatusError(status: number, body: object, message: string | undefined, headers: Headers) {
    const isBare = typeof body === 'object' && body !== null && !('error' in body);
    return super.makeStatusError(status, isBare ? { error: body } : body, message, headers);
  }
}

/** A client for one request. */
export function openAiClient({ api_key, base_url }: ConnectionSettings, request?: ModelRequest): OpenAI {
  const oauth = request?.oauth;
  const byKey: Record<string, string> = api_key ? { authorization: `Bearer ${api_key}` } : {};
  return new Client({
    ...SDK_OPTIONS,
    baseURL: oauth?.baseUrl ?? base_url,
    // The SDK insists on a key. This one never leaves the process.
    apiKey: 'unused',
    fetch: sealedFetch(oauth ? oauthHeaders(oauth) : byKey, (headers) =>
      request?.onRateLimits?.(openAiRateLimits(headers, Date.now())),
    ),
  });
}

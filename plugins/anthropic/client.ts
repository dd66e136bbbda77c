import Anthropic from '@anthropic-ai/sdk';
import type { ModelRequest } from 'switchboard/sdk';
import { anthropicRateLimits } from '../_model-api/rate-limits.ts';
import type { ConnectionSettings } from '../_model-api/settings.ts';
import { oauthHeaders, SDK_OPTIONS, sealedFetch } from '../_model-api/transport.ts';

/** A client for one request. */
export function anthropicClient({ api_key, base_url }: ConnectionSettings, request: ModelRequest): Anthropic {
  const { oauth } = request;
  const byKey: Record<string, string> = api_key ? { 'x-api-key': api_key } : {};
  return new Anthropic({
    ...SDK_OPTIONS,
    streamIdleTimeout: null,
    // The SDK adds the version itself.
    baseURL: (oauth?.baseUrl ?? base_url).replace(/\/v1\/?$/, ''),
    // The SDK insists on a key. This one never leaves the process.
    apiKey: 'unused',
    fetch: sealedFetch(oauth ? oauthHeaders(oauth) : byKey, (headers) =>
      request.onRateLimits?.(anthropicRateLimits(headers, Date.now())),
    ),
  });
}

import type { OAuthAccess } from 'switchboard/sdk';
import { streamingFetch } from './streaming-fetch.ts';

const PROTOCOL_HEADERS = ['accept', 'content-type', 'user-agent', 'anthropic-version', 'anthropic-beta'];

/** JSON.stringify escapes a surrogate only when it is alone. An escaped backslash is matched so as to step over it. */
const LONE_SURROGATE = /(\\\\)|\\ud[89a-f][0-9a-f]{2}/g;

/**
 * The `fetch` that a vendor's SDK is given. The SDKs add keys, account ids and custom headers from the environment,
 * some with no way to opt out, so only the protocol's headers and `credentials` are let through.
 */
export function sealedFetch(credentials: Record<string, string>, onHeaders?: (headers: Headers) => void): typeof fetch {
  return async (url, init = {}) => {
    const protocol = [...new Headers(init.headers)].filter(([name]) => PROTOCOL_HEADERS.includes(name));
    // Half an emoji, left by cutting a text, makes the APIs refuse the whole body.
    const body = String(init.body).replace(LONE_SURROGATE, (_, backslash) => backslash ?? '\ufffd');
    const headers = { ...Object.fromEntries(protocol), ...credentials };
    const response = await (typeof init.body === 'string'
      ? streamingFetch(String(url), { method: init.method, headers, body, signal: init.signal ?? undefined })
      : fetch(url, { ...init, headers }));
    onHeaders?.(response.headers);
    return response;
  };
}

export function oauthHeaders({ accessToken, headers }: OAuthAccess): Record<string, string> {
  return { ...headers, authorization: `Bearer ${accessToken}` };
}

/** Retrying is the gateway's job, timing is `attempt`'s, and an SDK must not write prompts to the console. */
export const SDK_OPTIONS = { maxRetries: 0, timeout: 24 * 60 * 60 * 1000, logLevel: 'off' } as const;

import type { Api } from './dialect.ts';

export interface RateLimit {
  requests: number;
  tokens?: number;
  windowMs: number;
}

/** Counts in fixed windows, and states what is left as each vendor does: Anthropic with times cut and tokens rounded. */
export function rateLimiter() {
  let window = { requests: 0, tokens: 0, resetAt: 0 };
  return (limit: RateLimit, api: Api, tokens: number): { isOver: boolean; headers: Record<string, string> } => {
    const now = Date.now();
    if (now >= window.resetAt) window = { requests: 0, tokens: 0, resetAt: now + limit.windowMs };
    const isOver = window.requests >= limit.requests || window.tokens + tokens > (limit.tokens ?? Infinity);
    if (!isOver) window = { ...window, requests: window.requests + 1, tokens: window.tokens + tokens };

    const seconds = (window.resetAt - now) / 1000;
    const headers: Record<string, string> = isOver ? { 'retry-after': `${Math.ceil(seconds)}` } : {};
    for (const kind of ['requests', 'tokens'] as const) {
      const most = limit[kind];
      if (most === undefined) continue;
      const left = most - window[kind];
      if (api === 'anthropic') {
        const prefix = `anthropic-ratelimit-${kind === 'tokens' ? 'input-tokens' : kind}`;
        headers[`${prefix}-limit`] = `${most}`;
        headers[`${prefix}-remaining`] = `${kind === 'tokens' ? Math.round(left / 1000) * 1000 : left}`;
        headers[`${prefix}-reset`] = new Date(window.resetAt).toISOString().replace(/\.\d+/, '');
      } else {
        headers[`x-ratelimit-limit-${kind}`] = `${most}`;
        headers[`x-ratelimit-remaining-${kind}`] = `${left}`;
        headers[`x-ratelimit-reset-${kind}`] = `${seconds}s`;
      }
    }
    return { isOver, headers };
  };
}

import type { RateBucket } from 'switchboard/sdk';

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const DURATION_PART = /(\d+(?:\.\d+)?)(ms|s|m|h|d)/g;
/** A `date` header is cut to the second, and has travelled. A smaller difference says nothing about the clocks. */
const LEAST_SKEW_MS = 3000;

const numberIn = (header: string | null) => (header?.trim() ? Number(header) : Number.NaN);

const isStated = ({ limit, remaining, resetAt }: RateBucket) =>
  [limit, remaining, resetAt].every(Number.isFinite) && limit > 0 && remaining >= 0;

/** Such as `6m0s` or `20ms`. A bare number is seconds. */
function durationMs(header: string | null): number {
  const parts = [...(header ?? '').matchAll(DURATION_PART)];
  if (parts.length === 0) return numberIn(header) * 1000;
  return parts.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (UNIT_MS[unit] ?? 0), 0);
}

export function openAiRateLimits(headers: Headers, now: number): RateBucket[] {
  return (['requests', 'tokens'] as const)
    .map((kind) => ({
      kind,
      limit: numberIn(headers.get(`x-ratelimit-limit-${kind}`)),
      remaining: numberIn(headers.get(`x-ratelimit-remaining-${kind}`)),
      resetAt: now + Math.ceil(durationMs(headers.get(`x-ratelimit-reset-${kind}`))),
    }))
    .filter(isStated);
}

/** Anthropic rounds tokens to the nearest thousand and times to the second, so each is read at its worst. */
export function anthropicRateLimits(headers: Headers, now: number): RateBucket[] {
  const aheadMs = Date.parse(headers.get('date') ?? '') - now;
  const skewMs = Math.abs(aheadMs) > LEAST_SKEW_MS ? aheadMs : 0;

  function read(name: string, kind: RateBucket['kind']): RateBucket[] {
    const header = (part: string) => headers.get(`anthropic-ratelimit-${name}-${part}`);
    const remaining = numberIn(header('remaining'));
    const reset = header('reset') ?? '';
    const isRounded = kind !== 'requests' && remaining > 0 && remaining % 1000 === 0;
    const bucket = {
      kind,
      limit: numberIn(header('limit')),
      remaining: isRounded ? remaining - 500 : remaining,
      resetAt: Date.parse(reset) - skewMs + (reset.includes('.') ? 0 : 1000),
    };
    return [bucket].filter(isStated);
  }

  const forPrompts = [...read('input-tokens', 'tokens'), ...read('tokens', 'tokens')];
  return [
    ...read('requests', 'requests'),
    ...forPrompts
      .sort((a, b) => a.remaining - b.remaining)
      .slice(0, 1)
      .map((bucket) => ({ ...bucket, exemptsCached: true })),
    ...read('output-tokens', 'output_tokens'),
  ];
}

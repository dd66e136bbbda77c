import type { RateBucket } from '../sdk/provider.ts';
import type { PromptSize } from './tokens.ts';

// What is left of one model's rate limits, as pure decisions over a state that all workers share.

/** Below these shares of a limit, calls wait for its reset. */
const RESERVE = { requests: 0.1, tokens: 0.05 };
const FIRST_BACKOFF_MS = 60_000;
const LONGEST_BACKOFF_MS = 300_000;
/** How long the first call has to bring the limits back, before others go without them. */
const PROBE_MS = 2000;
/** A call whose worker has died stops counting after this. */
const CALL_EXPIRY_MS = 60_000;
/** The wait for a call that is under way to report. */
const RECHECK_MS = 100;

type Bucket = RateBucket & { reportedAt: number };

export interface Budget {
  /** Undefined until a call has come back. Empty: the service states no limits. */
  buckets?: Bucket[];
  /** Calls that have been let through, and that no report counts yet. */
  calls: (PromptSize & { id: string; at: number })[];
  blockedUntil: number;
  /** Rate-limit errors in a row. */
  strikes: number;
}

export const NEW_BUDGET: Budget = { calls: [], blockedUntil: 0, strikes: 0 };

const remainingAt = (now: number, { limit, remaining, resetAt }: RateBucket) => (now >= resetAt ? limit : remaining);

/** What a call takes from a bucket, as far as is known before it answers. */
function drawOn({ kind, exemptsCached }: RateBucket, { tokens, cached = 0 }: PromptSize): number {
  if (kind === 'requests') return 1;
  return kind === 'tokens' ? tokens - (exemptsCached ? cached : 0) : 0;
}

/** Lets a call through and counts it, or says how long it is to wait. */
export function admit(
  budget: Budget,
  { cannotWait, ...call }: PromptSize & { id: string; cannotWait?: boolean },
  now: number,
): { budget: Budget; waitMs: number } {
  const calls = budget.calls.filter(({ at }) => at > now - CALL_EXPIRY_MS);
  const waitsMs = [budget.blockedUntil - now];
  // Nothing is known to be used up yet, so a call that cannot wait for the first report is not turned away.
  if (!budget.buckets && !cannotWait && calls[0] && calls[0].at > now - PROBE_MS) waitsMs.push(RECHECK_MS);

  for (const bucket of budget.buckets ?? []) {
    const { kind, limit, resetAt } = bucket;
    const left = remainingAt(now, bucket) - calls.reduce((sum, other) => sum + drawOn(bucket, other), 0);
    const reserve = limit * RESERVE[kind === 'requests' ? 'requests' : 'tokens'];
    // A call larger than the whole limit goes when the bucket is full, and the service has the last word.
    const needed = Math.max(reserve, Math.min(drawOn(bucket, call), limit));
    if (left < needed) waitsMs.push(Math.max(resetAt - now, RECHECK_MS));
  }
  const waitMs = Math.max(0, ...waitsMs);
  return waitMs > 0 ? { budget, waitMs } : { budget: { ...budget, calls: [...calls, { ...call, at: now }] }, waitMs };
}

/** Takes in what a response said of the limits. With nothing said, the call just stops counting. */
export function report(budget: Budget, id: string, reported: RateBucket[] | undefined, now: number): Budget {
  const startedAt = budget.calls.find((call) => call.id === id)?.at ?? 0;
  const calls = budget.calls.filter((call) => call.id !== id);
  if (!reported?.length) return { ...budget, calls, buckets: budget.buckets ?? (reported && []) };

  const buckets = reported.map((bucket): Bucket => {
    const known = budget.buckets?.find(({ kind }) => kind === bucket.kind);
    // Calls that overlapped report in any order, and then only the lower figure is safe.
    if (!known || known.reportedAt < startedAt || now >= known.resetAt) return { ...bucket, reportedAt: now };
    return {
      ...bucket,
      remaining: Math.min(known.remaining, remainingAt(now, bucket)),
      resetAt: Math.max(known.resetAt, bucket.resetAt),
      reportedAt: now,
    };
  });
  return { ...budget, calls, buckets };
}

/** After a rate-limit error. Errors of calls that were under way together count as one. */
export function backOff(budget: Budget, retryAfterMs: number | undefined, now: number): Budget {
  if (retryAfterMs !== undefined) return { ...budget, blockedUntil: Math.max(budget.blockedUntil, now + retryAfterMs) };
  if (budget.blockedUntil > now) return budget;
  return {
    ...budget,
    strikes: budget.strikes + 1,
    blockedUntil: now + Math.min(FIRST_BACKOFF_MS * 2 ** budget.strikes, LONGEST_BACKOFF_MS),
  };
}

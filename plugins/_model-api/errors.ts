import { describeError, type ErrorCode, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';

export interface Service {
  /** The service as an admin knows it, fit to start a sentence. */
  name: string;
  /** Advice that fits this service better than the general kind. */
  hints?: Partial<Record<keyof typeof HINTS, string>>;
}

const HINTS = {
  out_of_credit: 'Add credit to the account or raise its spend limit.',
  context_overflow: "If this recurs, give the model's true context_window under custom_models.",
  rate_limited: "If this recurs, raise the account's rate limit or add a second model to the tier.",
  unauthorized: "Check the provider's api_key, and that the key may use this model.",
  not_found: "Check the model's id and the provider's base_url.",
  timeout: "If the model is only slow, raise the provider's timeout_seconds.",
  unavailable: 'If this lasts, add a second model to the tier.',
  unreachable: "Check the provider's base_url, and that this host can reach it.",
  invalid_request: "If the model lacks an ability, turn it off in the model's capabilities under custom_models.",
};

const PASSING: ErrorCode[] = ['rate_limited', 'timeout', 'unavailable'];
const MAX_DETAIL_LENGTH = 500;

// Each of these comes under more than one status, so the words decide.
const NO_CREDIT =
  /insufficient_quota|credit.balance|billing_(error|hard_limit|not_active)|spend.limit|specified .*usage limits/i;
const OVERFLOW =
  /context_length_exceeded|prompt is too long|maximum context length|exceed.{0,40}context.(window|length|size|limit)|no user query found/i;

/** An error inside a 200 has no status of its own, only a type or a code. */
const IMPLIED_STATUS: [RegExp, number][] = [
  [/rate_limit/, 429],
  [/authentication|permission|invalid_api_key/, 401],
  [/not_found/, 404],
  [/timeout/, 504],
  [/invalid|policy/, 400],
];

const word = z.string().optional().catch(undefined);
const details = z.object({
  message: word,
  type: word,
  code: z.string().or(z.number()).optional().catch(undefined),
  details: z.object({ error_code: word }).optional().catch(undefined),
});
const errorBody = z.union([
  z.object({ error: details }).transform((body) => body.error),
  z.string().transform((message) => details.parse({ message })),
  details,
]);
/** What the API errors of both vendors' SDKs have in common. */
const apiError = z.object({
  status: z.number().optional(),
  headers: z.instanceof(Headers).optional(),
  error: z.unknown().optional(),
});

/** For an error that came inside a 200: throw this, and it is classified like any other. */
export class ReportedError extends Error {
  readonly error: unknown;

  constructor(body: unknown) {
    super(JSON.stringify(body));
    this.error = body;
  }
}

export function serviceError(
  service: Service,
  kind: keyof typeof HINTS,
  whatHappened: string,
  extra: { cause?: unknown; retryAfterMs?: number } = {},
): SwitchboardError {
  const code = kind === 'unreachable' ? 'unavailable' : kind;
  return new SwitchboardError(code, `${service.name} ${whatHappened}`, {
    retryable: PASSING.includes(code),
    hint: service.hints?.[kind] ?? HINTS[kind],
    ...extra,
  });
}

function kindOf(status: number, words: string): keyof typeof HINTS {
  if (status === 402 || NO_CREDIT.test(words)) return 'out_of_credit';
  // No wait lets through a request that is larger than a whole minute's allowance, but a shorter one may pass.
  if (status === 413 || OVERFLOW.test(words) || /request too large/i.test(words)) return 'context_overflow';
  if (status === 429) return 'rate_limited';
  if (status === 401 || status === 403) return 'unauthorized';
  if (status === 404 || status === 405) return 'not_found';
  if (status === 408 || status === 504) return 'timeout';
  return status === 409 || status >= 500 ? 'unavailable' : 'invalid_request';
}

function retryAfterMs(headers: Headers | undefined): number | undefined {
  const milliseconds = headers?.get('retry-after-ms');
  const after = headers?.get('retry-after');
  const waits = [
    Number(milliseconds || Number.NaN),
    Number(after || Number.NaN) * 1000,
    Date.parse(after ?? '') - Date.now(),
  ];
  const wait = waits.find(Number.isFinite);
  return wait === undefined ? undefined : Math.max(0, Math.ceil(wait));
}

function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause ? rootCause(error.cause) : error;
}

/** Whatever a call to the service threw, as the error that the gateway acts on. */
export function classify(cause: unknown, service: Service): SwitchboardError {
  if (cause instanceof SwitchboardError) return cause;
  if (cause instanceof z.ZodError || cause instanceof SyntaxError) {
    return serviceError(service, 'unreachable', 'sent an answer that is not in the format of its API', { cause });
  }
  const { status, headers, error } = apiError.safeParse(cause).data ?? {};
  if (status === undefined && error === undefined) {
    const reason = describeError(rootCause(cause));
    const kind = /timeout|timed out/i.test(reason) ? 'timeout' : 'unreachable';
    return serviceError(service, kind, `could not be reached, or hung up: ${reason}`, { cause });
  }

  const body = errorBody.safeParse(error).data ?? {};
  const labels = [body.type, body.code, body.details?.error_code].join(' ');
  const message = body.message ?? describeError(cause).replace(`${status} `, '');
  const implied = Number(body.code) >= 400 ? Number(body.code) : IMPLIED_STATUS.find(([is]) => is.test(labels))?.[1];
  const kind = kindOf(status ?? implied ?? 500, `${labels} ${message}`);
  const detail = message.replace(/\s+/g, ' ').slice(0, MAX_DETAIL_LENGTH);
  return serviceError(service, kind, `answered ${status ?? 'with an error'}: ${detail}`, {
    cause,
    retryAfterMs: retryAfterMs(headers),
  });
}

/** The codes that the gateway acts on. A plugin may use any other string as well. */
export type ErrorCode =
  /** The service asked us to slow down, and did not act on the request. */
  | 'rate_limited'
  /** A channel cannot send yet. The reply waits, and this does not count as an attempt. */
  | 'not_connected'
  /** The request is larger than the model's context window. */
  | 'context_overflow'
  | 'unavailable'
  | 'timeout'
  | 'unauthorized'
  | 'out_of_credit'
  | 'invalid_request'
  | 'not_found'
  | 'too_large'
  | 'unsupported'
  | (string & {});

export interface ErrorDetails {
  /** Whether the same request may succeed later. False when left out. */
  retryable?: boolean;
  /** How long the service asked us to wait. */
  retryAfterMs?: number;
  /** What an admin can do about it. */
  hint?: string;
  cause?: unknown;
}

/** The one error family. Its message and hint are for admins: people in a conversation never see them. */
export class SwitchboardError extends Error {
  override readonly name = 'SwitchboardError';
  readonly code: ErrorCode;
  readonly retryable: boolean;
  readonly retryAfterMs: number | undefined;
  readonly hint: string | undefined;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, { cause: details.cause });
    this.code = code;
    this.retryable = details.retryable ?? false;
    this.retryAfterMs = details.retryAfterMs;
    this.hint = details.hint;
  }
}

/** Whatever was thrown, as a SwitchboardError. An error that nobody classified may pass, so it is retryable. */
export function asSwitchboardError(error: unknown): SwitchboardError {
  if (error instanceof SwitchboardError) return error;
  return new SwitchboardError('unexpected', describeError(error), { retryable: true, cause: error });
}

/** The cause and, where there is one, the fix, on one line. */
export function describeError(error: unknown): string {
  if (error instanceof SwitchboardError && error.hint) return `${error.message.replace(/\.$/, '')}. ${error.hint}`;
  if (error instanceof AggregateError && !error.message) return error.errors.map(describeError).join('; ');
  if (typeof error === 'object' && error !== null && 'message' in error) return String(error.message);
  return String(error);
}

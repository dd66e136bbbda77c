import { WebAPIHTTPError, WebAPIPlatformError, WebAPIRateLimitedError, WebAPIRequestError } from '@slack/web-api';
import { describeError, type ErrorCode, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import { redact } from './sdk-logger.ts';

const NETWORK_HINT = 'If it lasts, check the network and api_url.';
const INVITE_HINT = 'Check the id, and add the app to the channel with /invite.';

const BAD_TOKEN = new Set([
  'account_inactive',
  'invalid_auth',
  'not_allowed_token_type',
  'not_authed',
  'token_expired',
  'token_revoked',
]);

/** Slack's codes that call for more than "the request was wrong, and will be wrong again". */
const REFUSALS = new Map<string, { code: ErrorCode; retryable?: true; hint?: string }>([
  ['ratelimited', { code: 'rate_limited', retryable: true }],
  ['rate_limited', { code: 'rate_limited', retryable: true }],
  // A post may have been made despite these, so they are never `rate_limited`.
  ['fatal_error', { code: 'unavailable', retryable: true }],
  ['internal_error', { code: 'unavailable', retryable: true }],
  ['org_login_required', { code: 'unavailable', retryable: true }],
  ['request_timeout', { code: 'timeout', retryable: true }],
  ['service_unavailable', { code: 'unavailable', retryable: true }],
  ['team_added_to_org', { code: 'unavailable', retryable: true }],
  ['channel_not_found', { code: 'not_found', hint: INVITE_HINT }],
  ['not_in_channel', { code: 'not_found', hint: INVITE_HINT }],
  ['is_archived', { code: 'not_found', hint: 'Unarchive the channel.' }],
  ['file_not_found', { code: 'not_found' }],
  ['message_not_found', { code: 'not_found' }],
  ['thread_not_found', { code: 'not_found' }],
  ['user_not_found', { code: 'not_found' }],
  ['msg_too_long', { code: 'too_large' }],
  ['messages_tab_disabled', { code: 'unsupported', hint: "Turn on the Messages tab in the app's App Home settings." }],
  ['restricted_action', { code: 'unsupported', hint: 'Ask a workspace admin to let the app post there.' }],
]);

const missingScope = z.object({ error: z.literal('missing_scope'), needed: z.string().default('that it needs') });

export function scopeError(message: string, scope: string): SwitchboardError {
  return new SwitchboardError('missing_scope', message, {
    hint: `Give the Slack app the scope ${scope}, and install it again.`,
  });
}

export function statusError(action: string, status: number): SwitchboardError {
  const message = `Slack answered ${action} with HTTP ${status}`;
  if (status === 429) return new SwitchboardError('rate_limited', message, { retryable: true });
  if (status >= 500 || status === 408) return new SwitchboardError('unavailable', message, { retryable: true });
  return new SwitchboardError(status === 404 ? 'not_found' : 'invalid_request', message);
}

/** Whatever a request to Slack threw, classified. `action` is the Web API method, or a few words. */
export function slackError(action: string, error: unknown): SwitchboardError {
  if (error instanceof SwitchboardError) return error;
  if (error instanceof WebAPIPlatformError) return refusal(action, error);
  if (error instanceof WebAPIHTTPError) return statusError(action, error.statusCode);
  if (error instanceof WebAPIRateLimitedError) {
    const details = { retryable: true, retryAfterMs: error.retryAfter * 1000 };
    return new SwitchboardError('rate_limited', `Slack is limiting the rate of ${action}`, details);
  }
  const origin = error instanceof WebAPIRequestError ? error.original : error;
  const code = origin instanceof Error && origin.name === 'TimeoutError' ? 'timeout' : 'unavailable';
  // The cause is quoted and not attached, since a malformed request's error repeats its headers.
  const reason = redact(describeError((origin instanceof Error && origin.cause) || origin));
  return new SwitchboardError(code, `Slack did not answer ${action}: ${reason}`, {
    retryable: true,
    hint: NETWORK_HINT,
  });
}

function refusal(action: string, cause: WebAPIPlatformError): SwitchboardError {
  const reason = String(cause.data.error);
  if (!/^\w+$/.test(reason)) {
    // The SDK puts a body that is not JSON, such as a proxy's error page, where the code would be.
    const details = { retryable: true, hint: NETWORK_HINT };
    return new SwitchboardError('unavailable', `The answer to ${action} did not come from Slack's API`, details);
  }
  const message = `Slack refused ${action}: ${reason}`;
  const scope = missingScope.safeParse(cause.data).data?.needed;
  if (scope) return scopeError(message, scope);
  if (BAD_TOKEN.has(reason)) {
    const setting = action === 'apps.connections.open' ? 'app_token' : 'bot_token';
    const hint = `Check that the app is installed, and that ${setting} is its current token.`;
    return new SwitchboardError('unauthorized', message, { hint, cause });
  }
  const { code, ...details } = REFUSALS.get(reason) ?? { code: 'invalid_request' };
  return new SwitchboardError(code, message, { ...details, cause });
}

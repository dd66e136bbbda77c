import { DiscordAPIError, GatewayCloseCodes, HTTPError, RateLimitError, RESTJSONErrorCodes } from 'discord.js';
import { describeError, type ErrorCode, SwitchboardError } from 'switchboard/sdk';
import { PERMISSION_NAMES } from './setup-docs.ts';

const NETWORK_HINT = 'If it lasts, check the network and api_url.';
const TOKEN_HINT = "Set bot_token to the current token from the application's Bot page.";
const PERMISSION_HINT = `Give the bot these permissions there: ${PERMISSION_NAMES}.`;
const DM_HINT = 'The person must share a server with the bot, and allow direct messages from it.';
const NO_MUTUAL_SERVER = 50278;

/** Discord's codes that call for more than "the request was wrong, and will be wrong again". */
const REFUSALS = new Map<number | string, { code: ErrorCode; hint?: string }>([
  [RESTJSONErrorCodes.UnknownChannel, { code: 'not_found', hint: 'Check the id, and that the bot is in its server.' }],
  [RESTJSONErrorCodes.InvalidRecipients, { code: 'not_found', hint: 'For a channel, write channel:<id>.' }],
  [RESTJSONErrorCodes.MissingAccess, { code: 'forbidden', hint: PERMISSION_HINT }],
  [RESTJSONErrorCodes.MissingPermissions, { code: 'forbidden', hint: PERMISSION_HINT }],
  [RESTJSONErrorCodes.CannotReplyWithoutPermissionToReadMessageHistory, { code: 'cannot_reply' }],
  [RESTJSONErrorCodes.CannotSendMessagesToThisUser, { code: 'forbidden', hint: DM_HINT }],
  [NO_MUTUAL_SERVER, { code: 'forbidden', hint: DM_HINT }],
  [RESTJSONErrorCodes.ThreadLocked, { code: 'forbidden', hint: 'Unlock the thread.' }],
  [
    RESTJSONErrorCodes.MessageWasBlockedByAutomaticModeration,
    { code: 'forbidden', hint: "Exempt the bot's role from the server's AutoMod rule." },
  ],
]);

/** After these, logging in again would only use up the day's logins. */
const FATAL_CLOSES = new Map<number, { problem: string; hint: string }>([
  [GatewayCloseCodes.AuthenticationFailed, { problem: 'the token', hint: TOKEN_HINT }],
  [
    GatewayCloseCodes.DisallowedIntents,
    {
      problem: 'an intent',
      hint: "Turn on Message Content Intent on the application's Bot page in the Developer Portal, and restart.",
    },
  ],
  [GatewayCloseCodes.ShardingRequired, { problem: 'a single shard', hint: 'Keep the bot in under 2,500 servers.' }],
  [GatewayCloseCodes.InvalidShard, { problem: 'the shard', hint: 'Update Switchboard.' }],
  [GatewayCloseCodes.InvalidAPIVersion, { problem: 'the API version', hint: 'Update Switchboard.' }],
  [GatewayCloseCodes.InvalidIntents, { problem: 'the intents', hint: 'Update Switchboard.' }],
]);

export function connectionEnded(reason: string): SwitchboardError {
  const details = { retryable: true, hint: 'Connecting again.' };
  return new SwitchboardError('unavailable', `The Discord socket ended: ${reason}`, details);
}

export function closeError(code: number): SwitchboardError {
  const fatal = FATAL_CLOSES.get(code);
  if (!fatal) return connectionEnded(`close code ${code}`);
  return new SwitchboardError('unauthorized', `Discord refused ${fatal.problem} (${code})`, { hint: fatal.hint });
}

export function statusError(action: string, status: number, reason = `HTTP ${status}`): SwitchboardError {
  const message = `Discord refused ${action}: ${reason}`;
  if (status === 429) return new SwitchboardError('rate_limited', message, { retryable: true });
  if (status >= 500 || status === 408) return new SwitchboardError('unavailable', message, { retryable: true });
  if (status === 401) return new SwitchboardError('unauthorized', message, { hint: TOKEN_HINT });
  if (status === 413) return new SwitchboardError('too_large', message);
  return new SwitchboardError(status === 404 ? 'not_found' : 'invalid_request', message);
}

/** Whatever a request to Discord threw, classified. The SDK's errors hold the request, so none is kept as a cause. */
export function discordError(action: string, error: unknown): SwitchboardError {
  if (error instanceof SwitchboardError) return error;
  if (error instanceof RateLimitError) {
    const details = { retryable: true, retryAfterMs: Math.ceil(Math.max(error.retryAfter, error.timeToReset)) };
    return new SwitchboardError('rate_limited', `Discord is limiting the rate of ${action}`, details);
  }
  if (error instanceof HTTPError) return statusError(action, error.status);
  if (error instanceof DiscordAPIError) {
    const reason = `${error.message.replaceAll('\n', ' ')} (${error.code})`;
    const known = REFUSALS.get(error.code);
    if (!known) return statusError(action, error.status, reason);
    return new SwitchboardError(known.code, `Discord refused ${action}: ${reason}`, { hint: known.hint });
  }
  const code = error instanceof Error && /^(Abort|Timeout)Error$/.test(error.name) ? 'timeout' : 'unavailable';
  const reason = describeError((error instanceof Error && error.cause) || error);
  return new SwitchboardError(code, `Discord did not answer ${action}: ${reason}`, {
    retryable: true,
    hint: NETWORK_HINT,
  });
}

/** For a `catch`: what Discord will never tell is done without, and any other failure stands. */
export function unlessRefused(error: unknown): undefined {
  if (error instanceof SwitchboardError && !error.retryable) return undefined;
  throw error;
}

import { type Channel, type ChannelHealth, describeError, type Logger, SwitchboardError } from 'switchboard/sdk';
import twilio, { type Twilio } from 'twilio';
import { keepChecking } from '../_transport/backoff.ts';
import { twilioError } from './errors.ts';
import type { TwilioSettings } from './settings.ts';

const TIMEOUT_MS = 15_000;
const RECHECK_MS = 300_000;

/** Makes one attempt at a request, and classifies its failure. `action` is a few words for an admin. */
export type CallTwilio = <T>(action: string, request: (client: Twilio) => Promise<T>) => Promise<T>;

export function restApi({ account_sid, auth_token, api_url }: TwilioSettings): CallTwilio {
  const client = twilio(account_sid, auth_token, { timeout: TIMEOUT_MS });
  client.api.baseUrl = api_url.replace(/\/+$/, '');
  return async (action, request) => {
    try {
      return await request(client);
    } catch (error) {
      throw twilioError(action, error);
    }
  };
}

export async function accountTrouble(call: CallTwilio): Promise<SwitchboardError | undefined> {
  try {
    const { status } = await call('a check of the account', (client) =>
      client.api.v2010.accounts(client.accountSid).fetch(),
    );
    if (status === 'active') return undefined;
    return new SwitchboardError('unauthorized', `The Twilio account is ${status}`, {
      hint: "See its billing in Twilio's console.",
    });
  } catch (error) {
    return twilioError('a check of the account', error);
  }
}

/** Webhooks hold no connection, so a channel is up for as long as Twilio takes its credentials. */
export function accountWatch(call: CallTwilio, logger: Logger, detailWhenUp: string) {
  let watching: { stop: AbortController; health: ChannelHealth } | undefined;

  async function check(own: NonNullable<typeof watching>): Promise<SwitchboardError | undefined> {
    const error = await accountTrouble(call);
    const detail = error ? describeError(error) : detailWhenUp;
    if (error && detail !== own.health.detail) logger.warn(detail);
    own.health = { status: error ? 'down' : 'up', detail };
    return error;
  }

  return {
    start() {
      if (watching) return;
      watching = { stop: new AbortController(), health: { status: 'connecting' } };
      const own = watching;
      void keepChecking(() => check(own), RECHECK_MS, own.stop.signal);
    },
    stop() {
      watching?.stop.abort();
      watching = undefined;
    },
    health: () => watching?.health ?? { status: 'down', detail: 'Not listening' },
  } satisfies Partial<Channel>;
}

import { setTimeout as sleep } from 'node:timers/promises';
import { type ChannelHealth, describeError, type Logger, type SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import { keepChecking } from '../_transport/backoff.ts';
import { slackError } from './errors.ts';
import type { CallSlack } from './web-api.ts';

const RECHECK_MS = 60_000;
/** Well inside the three seconds that Slack allows for an acknowledgement. */
const PATIENCE_MS = 1000;

const authTest = z.object({ user_id: z.string() });

/** Who the bot is, and whether Slack still takes its token. */
export function botIdentity(call: CallSlack, logger: Logger) {
  let userId: string | undefined;
  let health: ChannelHealth = { status: 'connecting' };
  let checking: Promise<SwitchboardError | undefined> | undefined;

  async function askSlack(): Promise<SwitchboardError | undefined> {
    try {
      userId = (await call('auth.test', {}, authTest)).user_id;
      health = { status: 'up' };
      return undefined;
    } catch (thrown) {
      const error = slackError('auth.test', thrown);
      const detail = describeError(error);
      if (health.detail !== detail) logger.warn(detail);
      health = { status: 'down', detail };
      return error;
    } finally {
      checking = undefined;
    }
  }

  function check(): Promise<SwitchboardError | undefined> {
    checking ??= askSlack();
    return checking;
  }

  return {
    health: () => health,

    /** The bot's user id, if it is known or Slack tells it quickly. */
    async userId(): Promise<string | undefined> {
      if (!userId) await Promise.race([check(), sleep(PATIENCE_MS, undefined, { ref: false })]);
      return userId;
    },

    /** Checks the token now and then until `signal` aborts, so that health notices one that has been revoked. */
    watch: (signal: AbortSignal) => keepChecking(check, RECHECK_MS, signal),
  };
}

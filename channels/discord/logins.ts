import { type APIGatewayBotInfo, Routes } from 'discord.js';
import { type PluginStorage, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import type { DiscordApi } from './rest.ts';

const HOUR_MS = 3_600_000;
const FREE_LOGINS = 10;
const LONGEST_PAUSE_MS = 180_000;
/** Left unused, in case another program logs in with the same token. */
const RESERVE = 10;

const gatewayBot = z.object({
  url: z.url({ protocol: /^wss?$/ }),
  shards: z.number(),
  session_start_limit: z.object({
    total: z.number(),
    remaining: z.number(),
    reset_after: z.number(),
    max_concurrency: z.number(),
  }),
});

/** The logins of the hour that began at `since`. */
const loginRecord = z.object({ since: z.number(), count: z.number(), last: z.number() });
export type LoginRecord = z.infer<typeof loginRecord>;

/** Either how long a login must wait, or the record with it counted. However often it is asked, a day has under 1,000. */
export function paceLogin(record: LoginRecord | undefined, now: number): LoginRecord | { waitMs: number } {
  if (!record || now < record.last || now - record.since >= HOUR_MS) return { since: now, count: 1, last: now };
  const pauseMs = record.count < FREE_LOGINS ? 0 : Math.min(LONGEST_PAUSE_MS, 2000 * 2 ** (record.count - FREE_LOGINS));
  const waitMs = record.last + pauseMs - now;
  return waitMs > 0 ? { waitMs } : { ...record, count: record.count + 1, last: now };
}

export const findGateway = (api: DiscordApi, signal: AbortSignal): Promise<APIGatewayBotInfo> =>
  api.get(Routes.gatewayBot(), gatewayBot, { signal });

/**
 * Where to log in, if a login may be made now. Discord resets the token of a bot that logs in 1,000 times in a day, and
 * a process that keeps restarting remembers nothing, so the count is kept in storage.
 */
export async function claimLogin(
  api: DiscordApi,
  storage: PluginStorage,
  signal: AbortSignal,
): Promise<APIGatewayBotInfo> {
  const gateway = await findGateway(api, signal);
  const { remaining, reset_after: resetMs } = gateway.session_start_limit;
  if (remaining <= RESERVE) throw mustWait(`Discord allows only ${remaining} more logins today`, resetMs);

  const paced = paceLogin(loginRecord.safeParse(await storage.get('logins')).data, Date.now());
  if ('waitMs' in paced) throw mustWait('The bot has logged in to Discord often within the hour', paced.waitMs);
  await storage.set('logins', paced);
  return gateway;
}

function mustWait(reason: string, retryAfterMs: number): SwitchboardError {
  const until = new Date(Date.now() + retryAfterMs).toISOString();
  return new SwitchboardError('rate_limited', `${reason}, so the next one waits until ${until}`, {
    retryable: true,
    retryAfterMs,
    hint: 'Look for a restart loop, a failing network, or another program with this bot_token.',
  });
}

import { describeError, type Logger } from 'switchboard/sdk';
import { z } from 'zod';
import type { CallSlack } from './web-api.ts';

const MAX_ENTRIES = 2000;
const KEEP_NAME_MS = 60 * 60_000;
/** A failure is remembered too, so that an outage does not slow every turn. */
const KEEP_FAILURE_MS = 60_000;

const name = z.string().nullish();
const userInfo = z.object({
  user: z.object({ name, profile: z.object({ display_name: name, real_name: name }).optional() }),
});

/** Looks people's names up, and never fails: a turn can do without one. */
export function senderNames(call: CallSlack, logger: Logger): (userId: string) => Promise<string | undefined> {
  const cache = new Map<string, { name: Promise<string | undefined>; expiresAt: number }>();

  async function lookUp(userId: string): Promise<string | undefined> {
    try {
      const { user } = await call('users.info', { user: userId }, userInfo);
      return user.profile?.display_name || user.profile?.real_name || user.name || undefined;
    } catch (error) {
      logger.warn(`Could not look up the name of ${userId}: ${describeError(error)}`);
      const entry = cache.get(userId);
      if (entry) entry.expiresAt = Date.now() + KEEP_FAILURE_MS;
      return undefined;
    }
  }

  return (userId) => {
    const kept = cache.get(userId);
    const entry =
      kept && kept.expiresAt > Date.now() ? kept : { name: lookUp(userId), expiresAt: Date.now() + KEEP_NAME_MS };
    // A Map keeps the order of insertion, so its first key is the one that has gone longest unused.
    cache.delete(userId);
    cache.set(userId, entry);
    const [stalest] = cache.keys();
    if (stalest && cache.size > MAX_ENTRIES) cache.delete(stalest);
    return entry.name;
  };
}

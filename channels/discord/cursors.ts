import type { PluginStorage } from 'switchboard/sdk';
import { z } from 'zod';
import { compareIds, snowflake } from './snowflake.ts';

const PREFIX = 'cursor:';
const KEPT_MS = 30 * 24 * 3_600_000;
const MAX_RECENT = 500;

/** Every message of the channel up to `after` has been dealt with. */
const cursor = z.object({ channelId: snowflake, guildId: snowflake.nullable(), after: snowflake });

export type Cursor = z.infer<typeof cursor>;
export type Cursors = ReturnType<typeof cursors>;

/** How far each channel that has a conversation has been read. */
export function cursors(storage: PluginStorage) {
  return {
    get: async (channelId: string) => cursor.safeParse(await storage.get(PREFIX + channelId)).data,
    set: (moved: Cursor) => storage.set(PREFIX + moved.channelId, moved, { ttlMs: KEPT_MS }),
    delete: (channelId: string) => storage.delete(PREFIX + channelId),

    /** The channels that were heard from last, newest first. */
    async recent(): Promise<string[]> {
      const all = (await storage.list(PREFIX)).flatMap(({ value }) => cursor.safeParse(value).data ?? []);
      const newestFirst = all.sort((a, b) => compareIds(b.after, a.after));
      return newestFirst.slice(0, MAX_RECENT).map(({ channelId }) => channelId);
    },
  };
}

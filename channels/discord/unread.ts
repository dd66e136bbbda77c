import { z } from 'zod';
import type { Cursor } from './cursors.ts';
import { compareIds, firstIdAt, snowflake } from './snowflake.ts';

const MOST_OF_A_SERVER = 500;
/** A forum's last message is its newest thread, which is listed in its own right. */
const FORUMS = new Set([15, 16]);

const places = z.array(z.object({ id: snowflake, type: z.number(), last_message_id: snowflake.nullish() })).default([]);
const server = z.object({ id: snowflake, channels: places, threads: places });

/** Of a server as GUILD_CREATE gives it, the channels and threads that have been written in since a time. */
export function writtenInSince(data: unknown, timeMs: number): Cursor[] {
  const guild = server.safeParse(data).data;
  if (!guild) return [];
  const after = firstIdAt(timeMs);
  return [...guild.threads, ...guild.channels]
    .filter(({ type, last_message_id: last }) => !FORUMS.has(type) && last && compareIds(last, after) > 0)
    .slice(0, MOST_OF_A_SERVER)
    .map(({ id }) => ({ channelId: id, guildId: guild.id, after }));
}

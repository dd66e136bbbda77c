import { Routes } from 'discord.js';
import { z } from 'zod';
import type { DiscordApi } from './rest.ts';
import { compareIds, snowflake } from './snowflake.ts';

const PAGE_SIZE = 100;
export const MAX_HISTORY = 500;

export const discordUser = z.object({
  id: snowflake,
  username: z.string().default(''),
  global_name: z.string().nullish(),
  bot: z.boolean().nullish(),
  system: z.boolean().nullish(),
});

export const guildMember = z.object({ roles: z.array(z.string()).default([]), nick: z.string().nullish() });

const discordFile = z.object({
  id: snowflake,
  filename: z.string(),
  content_type: z.string().nullish(),
  size: z.number().optional(),
  url: z.string(),
});

const body = z.object({ content: z.string().default(''), attachments: z.array(discordFile).default([]) });

export const discordMessage = body.extend({
  id: snowflake,
  type: z.number().default(0),
  channel_id: snowflake,
  author: discordUser,
  webhook_id: z.string().nullish(),
  mentions: z.array(discordUser).default([]),
  mention_roles: z.array(z.string()).default([]),
  referenced_message: z.object({ author: z.object({ id: z.string() }) }).nullish(),
  message_snapshots: z.array(z.object({ message: body })).default([]),
  // Only the socket gives these two. History does not.
  guild_id: snowflake.nullish(),
  member: guildMember.nullish(),
});

export type DiscordMessage = z.infer<typeof discordMessage>;
export type DiscordFile = z.infer<typeof discordFile>;

/** A channel's messages between two ids, oldest first. If there are over MAX_HISTORY, the newest. */
export async function history(
  api: DiscordApi,
  channelId: string,
  { after, before, signal }: { after: string; before?: string; signal?: AbortSignal },
): Promise<DiscordMessage[]> {
  const found: DiscordMessage[] = [];
  while (found.length < MAX_HISTORY) {
    const oldest = found[0]?.id ?? before;
    const query = new URLSearchParams({ limit: String(PAGE_SIZE), ...(oldest && { before: oldest }) });
    const page = await api.get(Routes.channelMessages(channelId), z.array(discordMessage), { query, signal });
    const wanted = page.filter(({ id }) => compareIds(id, after) > 0).sort((a, b) => compareIds(a.id, b.id));
    found.unshift(...wanted);
    if (wanted.length < PAGE_SIZE) break;
  }
  return found;
}

import { ChannelType, GatewayDispatchEvents as Events, Routes } from 'discord.js';
import { z } from 'zod';
import { unlessRefused } from './errors.ts';
import { discordUser, guildMember } from './message.ts';
import type { DiscordApi } from './rest.ts';
import { snowflake } from './snowflake.ts';

const MAX_REMEMBERED = 50_000;
const THREADS = new Set([ChannelType.PublicThread, ChannelType.PrivateThread, ChannelType.AnnouncementThread]);
const CHANNEL_EVENTS = new Set<string>([
  Events.ChannelCreate,
  Events.ChannelUpdate,
  Events.ThreadCreate,
  Events.ThreadUpdate,
]);

const channel = z.object({
  id: snowflake,
  type: z.number(),
  parent_id: snowflake.nullish(),
  guild_id: snowflake.nullish(),
});
const roles = z.array(z.object({ id: z.string(), tags: z.object({ bot_id: z.string().optional() }).nullish() }));
const guild = z.object({ id: z.string(), roles, channels: z.array(channel), threads: z.array(channel).default([]) });
const ready = z.object({ user: discordUser });

export type Directory = ReturnType<typeof directory>;

function memory<Value>() {
  const known = new Map<string, Value>();
  const set = (id: string, value: Value) => {
    if (known.size >= MAX_REMEMBERED) known.clear();
    known.set(id, value);
    return value;
  };
  return { set, get: async (id: string, ask: () => Promise<Value>) => known.get(id) ?? set(id, await ask()) };
}

/** Who and where things are: from the socket's events where it has told, and otherwise by asking. */
export function directory(api: DiscordApi) {
  const channels = memory<z.infer<typeof channel>>();
  const serverRoles = memory<z.infer<typeof roles>>();
  const dmChannels = memory<string>();
  let selfId: string | undefined;

  const channelAt = (id: string) => channels.get(id, () => api.get(Routes.channel(id), channel)).catch(unlessRefused);

  async function botId(): Promise<string> {
    selfId ??= (await api.get(Routes.user(), discordUser)).id;
    return selfId;
  }

  return {
    botId,

    learn(event: string, data: unknown): void {
      if (event === Events.Ready) selfId = ready.safeParse(data).data?.user.id;
      const server = event === Events.GuildCreate ? guild.safeParse(data).data : undefined;
      if (server) serverRoles.set(server.id, server.roles);
      const changed = CHANNEL_EVENTS.has(event) ? channel.safeParse(data).data : undefined;
      for (const one of [changed, ...(server?.channels ?? []), ...(server?.threads ?? [])]) {
        if (one) channels.set(one.id, one);
      }
    },

    /** `parents` are a thread's channel, and a channel's category. */
    async place(channelId: string): Promise<{ isThread: boolean; parents: string[] }> {
      const own = await channelAt(channelId);
      const isThread = own !== undefined && THREADS.has(own.type);
      const parent = isThread && own.parent_id ? await channelAt(own.parent_id) : undefined;
      return { isThread, parents: [own?.parent_id, parent?.parent_id].flatMap((id) => id ?? []) };
    },

    /** Null for a DM. Asked anew, since a server's list of its channels leaves this out. */
    serverOf: async (channelId: string) => (await api.get(Routes.channel(channelId), channel)).guild_id ?? null,

    /** The role that Discord made for the bot, under the bot's own name. */
    async ownRole(guildId: string): Promise<string | undefined> {
      const id = await botId();
      const all = await serverRoles.get(guildId, () => api.get(Routes.guildRoles(guildId), roles)).catch(unlessRefused);
      return all?.find(({ tags }) => tags?.bot_id === id)?.id;
    },

    /** Never remembered, since roles decide who is allowed. */
    member: (guildId: string, userId: string) =>
      api.get(Routes.guildMember(guildId, userId), guildMember).catch(unlessRefused),

    dmChannel: (userId: string) =>
      dmChannels.get(
        userId,
        async () => (await api.post(Routes.userChannels(), channel, { body: { recipient_id: userId } })).id,
      ),
  };
}

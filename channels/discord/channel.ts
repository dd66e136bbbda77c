import { GatewayDispatchEvents as Events } from 'discord.js';
import { defineChannel } from 'switchboard/sdk';
import { Bookmark } from './bookmark.ts';
import { cursors } from './cursors.ts';
import { destination, type ReplyTo } from './destination.ts';
import { directory } from './directory.ts';
import { doctorChecks } from './doctor.ts';
import { attachmentFetcher } from './files.ts';
import { listen } from './listener.ts';
import type { DiscordSettings } from './manifest.ts';
import { toDiscordMarkup } from './markup.ts';
import { discordMessage } from './message.ts';
import { MessageFeed } from './message-feed.ts';
import { outbound } from './outbound.ts';
import { discordApi } from './rest.ts';
import { writtenInSince } from './unread.ts';

export default defineChannel<DiscordSettings, ReplyTo>((context) => {
  const api = discordApi(context.settings);
  const parts = { context, api, directory: directory(api), cursors: cursors(context.storage) };
  let listening: ({ stop: AbortController } & ReturnType<typeof listen>) | undefined;

  function route(feed: MessageFeed, bookmark: Bookmark, event: string, data: unknown): void {
    parts.directory.learn(event, data);
    // The process that began a session may not have finished catching up.
    if (event === Events.Ready || (event === Events.Resumed && !feed.hasBegunCatchingUp)) feed.catchUp();
    if (event === Events.GuildCreate) feed.lookInto(writtenInSince(data, bookmark.heardUntilMs));
    if (event !== Events.MessageCreate) return;
    const message = discordMessage.safeParse(data);
    if (message.success) feed.hear(message.data);
    else context.logger.warn({ error: message.error }, 'A Discord message has an unknown shape');
  }

  return {
    ...outbound(parts),
    format: toDiscordMarkup,
    destination,
    doctorChecks: () => doctorChecks(api),
    sendsFiles: true,
    fetchAttachment: attachmentFetcher(api, context.settings.api_url),
    health: () => listening?.health() ?? { status: 'down', detail: 'Not listening' },

    start() {
      if (listening) return;
      const stop = new AbortController();
      const feed = new MessageFeed(parts, stop.signal);
      const bookmark = new Bookmark(context, () => feed.settled(), stop.signal);
      const onEvent = (event: string, data: unknown) => route(feed, bookmark, event, data);
      listening = { stop, ...listen(context, { api, bookmark }, onEvent, stop.signal) };
    },

    async stop() {
      const stopping = listening;
      listening = undefined;
      stopping?.stop.abort();
      await stopping?.closed;
    },
  };
});

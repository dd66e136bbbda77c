import { randomUUID } from 'node:crypto';
import type { Channel, ChannelContext } from '../sdk/channel.ts';
import { inertContext } from '../sdk/inert-context.ts';
import { newsOf } from '../sdk/news.ts';
import type { PluginStorage } from '../sdk/plugin.ts';
import { MemoryInbox } from './memory-inbox.ts';
import { memoryNews } from './memory-news.ts';
import { memoryStorage } from './memory-storage.ts';
import { serveRoutes } from './route-server.ts';

export interface HostOptions {
  /** The plugin's name in the webhook URL. `test` when left out. */
  name?: string;
}

/** What a gateway is to a channel, in memory. The assistant is `mandy`. */
export interface ChannelHost<S, ReplyTo> {
  /** On loopback. It serves the routes of the channel that was created last. */
  webhookUrl: string;
  inbox: MemoryInbox<ReplyTo>;
  storage: PluginStorage;
  /** As `warn: The message`. */
  logs: string[];
  undelivered: { partKey: string; reason: string }[];
  interruptions: { replyTo: ReplyTo; heard: string }[];
  /** An initialised channel that has not started. A second one is like another process: it shares inbox, storage and news. */
  create(settings: S): Promise<Channel<ReplyTo>>;
  /** Formats and sends a reply as the outbox does, and resolves to the platform's ids. */
  reply(channel: Channel<ReplyTo>, markdown: string, replyTo: ReplyTo): Promise<string[]>;
  /** Stops and cleans up every channel. */
  close(): Promise<void>;
}

export async function hostChannel<S, ReplyTo>(
  createChannel: (context: ChannelContext<S, ReplyTo>) => Channel<ReplyTo>,
  { name = 'test' }: HostOptions = {},
): Promise<ChannelHost<S, ReplyTo>> {
  const channels: Channel<ReplyTo>[] = [];
  const logFailure = (error: unknown) => void host.logs.push(`error: ${error}`);
  const server = await serveRoutes(`/webhooks/channels/${name}/mandy`, () => channels.at(-1), logFailure);
  const news = newsOf([name], memoryNews(), logFailure);
  const log = (level: string) => (first: object | string, message?: string) =>
    void host.logs.push(`${level}: ${message === undefined ? first : `${message} ${JSON.stringify(first)}`}`);

  const host: ChannelHost<S, ReplyTo> = {
    webhookUrl: server.url,
    inbox: new MemoryInbox(),
    storage: memoryStorage(),
    logs: [],
    undelivered: [],
    interruptions: [],

    async create(settings) {
      const { inbox, storage, webhookUrl } = host;
      const channel = createChannel({
        ...inertContext({ debug: log('debug'), info: log('info'), warn: log('warn'), error: log('error') }),
        role: 'all',
        publicUrl: new URL(webhookUrl).origin,
        fetch,
        settings,
        storage,
        news,
        webhookUrl,
        assistant: { id: 'mandy', name: 'Mandy' },
        receive: (message) => inbox.receive(message),
        allows: (sender, groups) => inbox.allows(sender, groups),
        refuse: async (sender, reason) => void inbox.refusals.push({ sender, reason }),
        reportUndelivered: async (partKey, reason) => void host.undelivered.push({ partKey, reason }),
        interrupt: async ({ replyTo }, heard) => void host.interruptions.push({ replyTo, heard }),
      });
      channels.push(channel);
      await channel.initialize?.();
      return channel;
    },

    async reply(channel, markdown, replyTo) {
      const ids: string[] = [];
      for (const text of channel.format(markdown)) {
        ids.push(await channel.send({ key: randomUUID(), text, replyTo, createdAt: new Date() }));
      }
      return ids;
    },

    async close() {
      await server.close();
      for (const channel of channels.splice(0)) {
        await channel.stop?.();
        await channel.cleanup?.();
      }
    },
  };
  return host;
}

import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { Channel, InboundMessage, OutboundPart, WebhookRoute } from 'switchboard/sdk';
import { onTestFinished } from 'vitest';
import createChannel from '../channels/slack/channel.ts';
import type { ReplyTo } from '../channels/slack/destination.ts';
import type { SlackSettings } from '../channels/slack/manifest.ts';
import { type SlackMode, startSlack } from './stand-ins/slack.ts';

/** The Slack channel without a gateway. Its inbox takes each id once, as the store does. */
export function slackChannel(settings: SlackSettings) {
  const logs: string[] = [];
  const log = (level: string) => (first: unknown) => void logs.push(`${level}: ${first}`);
  const inbox = {
    received: [] as InboundMessage<ReplyTo>[],
    stored: [] as InboundMessage<ReplyTo>[],
    /** Runs before each commit, to hold it or to fail it. */
    beforeCommit: async () => {},
  };
  const channel = createChannel({
    settings,
    assistant: { id: 'mandy', name: 'Mandy' },
    webhookUrl: 'https://bots.example.com/webhooks/channels/slack/mandy',
    logger: { debug: log('debug'), info: log('info'), warn: log('warn'), error: log('error') },
    async receive(message) {
      inbox.received.push(message);
      await inbox.beforeCommit();
      if (inbox.stored.some(({ id }) => id === message.id)) return 'duplicate';
      inbox.stored.push(message);
      return 'stored';
    },
  });
  onTestFinished(() => channel.stop?.());
  return { channel, inbox, logs };
}

/** The channel and its stand-in, not yet started. Both are closed when the test ends. */
export async function slackSetup(mode: SlackMode = 'socket', overrides: Partial<SlackSettings> = {}) {
  const slack = await startSlack();
  onTestFinished(() => slack.close());
  const setup = slackChannel({ ...slack.settings(mode), ...overrides });
  const route = setup.channel.routes?.inbound;
  if (route) slack.eventsUrl = await serve(route);
  return { slack, ...setup };
}

export async function listeningSlack(mode: SlackMode = 'socket') {
  const setup = await slackSetup(mode);
  await setup.channel.start?.();
  return setup;
}

export function part(text: string, replyTo: ReplyTo = { channel: 'C0GENERAL' }): OutboundPart<ReplyTo> {
  return { key: randomUUID(), text, replyTo, createdAt: new Date() };
}

export async function say(channel: Channel<ReplyTo>, markdown: string, replyTo?: ReplyTo): Promise<void> {
  for (const text of channel.format(markdown)) await channel.send(part(text, replyTo));
}

async function serve(route: WebhookRoute): Promise<string> {
  const server = createServer(async (request, response) => {
    const headers = Object.fromEntries(Object.entries(request.headers).map(([name, value]) => [name, String(value)]));
    try {
      const answer = await route.handle({
        method: request.method ?? '',
        headers,
        query: '',
        body: await buffer(request),
      });
      response.writeHead(answer.status, answer.headers).end(answer.body);
    } catch {
      response.writeHead(503).end();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const address = server.address();
  return `http://127.0.0.1:${typeof address === 'object' ? address?.port : ''}/inbound`;
}

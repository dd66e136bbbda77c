import { randomUUID } from 'node:crypto';
import type { Channel, OutboundPart } from 'switchboard/sdk';
import { hostChannel } from 'switchboard/testing';
import { onTestFinished } from 'vitest';
import createChannel from '../channels/slack/channel.ts';
import type { ReplyTo } from '../channels/slack/destination.ts';
import type { SlackSettings } from '../channels/slack/manifest.ts';
import { type SlackMode, startSlack } from './stand-ins/slack.ts';

/** The Slack channel without a gateway. */
export async function slackChannel(settings: SlackSettings) {
  const host = await hostChannel(createChannel, { name: 'slack' });
  onTestFinished(host.close);
  return { ...host, channel: await host.create(settings) };
}

/** The channel and its stand-in, not yet started. Both are closed when the test ends. */
export async function slackSetup(mode: SlackMode = 'socket', overrides: Partial<SlackSettings> = {}) {
  const slack = await startSlack();
  onTestFinished(() => slack.close());
  const setup = await slackChannel({ ...slack.settings(mode), ...overrides });
  slack.eventsUrl = `${setup.webhookUrl}/inbound`;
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

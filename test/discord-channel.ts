import { randomUUID } from 'node:crypto';
import type { OutboundPart } from 'switchboard/sdk';
import { hostChannel } from 'switchboard/testing';
import { expect, onTestFinished } from 'vitest';
import createChannel from '../channels/discord/channel.ts';
import type { ReplyTo } from '../channels/discord/destination.ts';
import type { DiscordSettings } from '../channels/discord/manifest.ts';
import { GENERAL, startDiscord } from './stand-ins/discord.ts';

/** The Discord channel without a gateway, and its stand-in, not yet started. Both are closed when the test ends. */
export async function discordSetup(overrides: Partial<DiscordSettings> = {}) {
  const [discord, host] = await Promise.all([startDiscord(), hostChannel(createChannel, { name: 'discord' })]);
  onTestFinished(() => host.close().then(discord.close));
  const channel = await host.create({ ...discord.settings, ...overrides });
  const until = (status: string) => expect.poll(() => channel.health().status).toBe(status);
  return {
    ...host,
    discord,
    channel,
    until,
    texts: () => host.inbox.stored.map(({ text }) => text),
    async listen() {
      await channel.start?.();
      await until('up');
    },
  };
}

export async function listeningDiscord() {
  const setup = await discordSetup();
  await setup.listen();
  return setup;
}

export function part(text: string, replyTo: ReplyTo = { channelId: GENERAL }): OutboundPart<ReplyTo> {
  return { key: randomUUID(), text, replyTo, createdAt: new Date() };
}

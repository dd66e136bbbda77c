import { describe, expect, it } from 'vitest';
import { listeningDiscord, part } from '../../test/discord-channel.ts';
import {
  ALICE,
  BOB,
  BOT,
  BOT_ROLE,
  CATEGORY,
  GENERAL,
  OTHER_BOT,
  SERVER,
  STAFF,
} from '../../test/stand-ins/discord.ts';

describe('what counts as a message', () => {
  it('takes the first DM after a start, in the conversation that its sender is addressed by', async () => {
    const { discord, channel, inbox } = await listeningDiscord();
    const { id, channel_id } = discord.dm(`héllo <@${BOB}> <:wave:123>`);
    await expect
      .poll(() => inbox.stored)
      .toEqual([
        {
          id,
          conversation: channel.destination?.(ALICE).conversation,
          replyTo: { channelId: channel_id, messageId: id },
          sender: { id: ALICE, name: 'Alice', verified: true },
          text: 'héllo @bob :wave:',
          attachments: [],
          sentAt: expect.toSatisfy((date) => Math.abs(Date.now() - date) < 90_000),
        },
      ]);
  });

  it('answers to its name, to the role of the same name, and to a reply that does not ping', async () => {
    const { discord, channel, inbox, texts } = await listeningDiscord();
    await channel.send(part('Hello'));
    discord.mention('one');
    discord.message(`<@&${BOT_ROLE}>, two`);
    discord.message('three', { referenced_message: discord.messages()[0] });
    discord.mention('');
    await expect.poll(texts).toEqual(['one', 'two', 'three', '@Mandy']);
    const { conversation } = channel.destination?.(`channel:${GENERAL}`) ?? {};
    const groups = [STAFF, GENERAL, CATEGORY, SERVER];
    for (const message of inbox.stored) {
      expect(message).toMatchObject({ conversation, groups, shared: true, overheard: false });
    }
  });

  it('stays out of announcements, chatter, notices and the talk of bots, in its own threads too', async () => {
    const { discord, channel, inbox, texts } = await listeningDiscord();
    const thread = discord.thread();
    discord.mention('join', { channel: thread });
    await expect.poll(texts).toEqual(['join']);
    await channel.send(part('Hello', { channelId: thread }));
    const chatter = discord.message('@everyone lunch?');
    discord.message(`<@&${STAFF}> lunch?`);
    discord.message('yes', { referenced_message: chatter, user: BOB });
    for (const place of [GENERAL, thread]) {
      discord.mention('a bot', { channel: place, user: OTHER_BOT, referenced_message: discord.messages()[0] });
      discord.mention('a webhook', { channel: place, webhook_id: '1' });
      discord.mention('a new thread', { channel: place, type: 18 });
      discord.message('', { channel: place, sticker_items: [{ id: '1' }] });
      discord.mention('last', { channel: place });
    }
    await expect.poll(texts).toEqual(['join', 'last', 'last']);
    expect(inbox.received).toHaveLength(3);
  });

  it('follows a thread once it has been called there, and names its channel to the allow list', async () => {
    const { discord, inbox, texts, storage } = await listeningDiscord();
    const [ours, theirs] = [discord.thread(), discord.thread()];
    discord.message('not for it', { channel: theirs });
    discord.mention('help', { channel: ours });
    discord.message('me too', { channel: ours, user: BOB });
    await expect.poll(() => inbox.received).toHaveLength(3);
    await expect.poll(texts).toEqual(['help', 'me too']);
    expect(inbox.stored[1]).toMatchObject({ overheard: true, groups: [ours, GENERAL, CATEGORY, SERVER] });
    expect(await storage.list('cursor:')).toMatchObject([{ value: { channelId: ours } }]);
  });

  it('reads a forwarded message, with its files', async () => {
    const { discord, inbox } = await listeningDiscord();
    const attachments = [discord.world.upload('a.txt', 'text/plain', 'a')];
    discord.dm('', { message_snapshots: [{ message: { content: `Off on\nFriday`, attachments } }] });
    await expect
      .poll(() => inbox.stored)
      .toMatchObject([{ text: '> Off on\n> Friday', attachments: [{ name: 'a.txt' }] }]);
  });
});

describe('attachments', () => {
  async function attached(change = (url: string) => url) {
    const setup = await listeningDiscord();
    const file = setup.discord.world.upload('notes.txt', 'text/plain; charset=utf-8', 'content');
    setup.discord.message(`<@${BOT}>`, { attachments: [{ ...file, url: change(file.url) }] });
    await expect.poll(() => setup.inbox.stored).toMatchObject([{ attachments: [{ mediaType: 'text/plain' }] }]);
    const { reference } = setup.inbox.stored[0].attachments[0];
    const fetch = async (maxBytes = 100) =>
      String(await setup.channel.fetchAttachment?.(reference, { maxBytes, signal: new AbortController().signal }));
    return { ...setup, fetch };
  }

  it('are fetched without the token, within the limit, and by a fresh address once theirs has expired', async () => {
    const { discord, fetch } = await attached();
    expect(await fetch()).toBe('content');
    await expect(fetch(6)).rejects.toMatchObject({ code: 'too_large' });
    discord.world.signature = 'second';
    expect(await fetch()).toBe('content');
    discord.world.history.length = 0;
    await expect(fetch()).rejects.toMatchObject({ code: 'not_found', retryable: false });
    expect(discord.downloads.map(({ authorization }) => authorization)).toEqual(Array(5).fill(undefined));
  });

  it.each([
    ['another origin', (url: string) => url.replace('127.0.0.1', 'localhost'), 0],
    ['where a redirect points', (url: string) => `${url}&redirect`, 1],
  ])('are not fetched from %s', async (_, change, requests) => {
    const { discord, fetch } = await attached(change);
    await expect(fetch()).rejects.toMatchObject({ retryable: false });
    expect(discord.downloads).toHaveLength(requests);
  });
});

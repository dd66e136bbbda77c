import { describe, expect, it } from 'vitest';
import { discordSetup, listeningDiscord, part } from '../../test/discord-channel.ts';
import { gate } from '../../test/processes.ts';
import { ALICE, BOB, GENERAL, HISTORY, SERVER, STAFF } from '../../test/stand-ins/discord.ts';

/** The channel has stored one message, and stopped for so long that its session has lapsed. */
async function stoppedAfter(kind: 'dm' | 'mention') {
  const setup = await listeningDiscord();
  const first = setup.discord[kind]('first');
  await expect.poll(() => setup.storage.list('cursor:')).toHaveLength(1);
  await expect.poll(() => setup.storage.get('bookmark')).toBeDefined();
  await setup.channel.stop?.();
  setup.discord.sockets.forgetSessions();
  return { ...setup, first };
}

describe('after downtime', () => {
  it('fetches what it missed, over several pages, with the roles of its senders', async () => {
    const { discord, inbox, texts, listen } = await stoppedAfter('mention');
    discord.mention('second');
    for (let count = 0; count < 250; count++) discord.message('chatter', { user: BOB });
    discord.mention('third');
    await listen();
    await expect.poll(texts).toEqual(['first', 'second', 'third']);
    expect(inbox.received).toHaveLength(3);
    expect(inbox.stored[1]).toMatchObject({ shared: true, groups: expect.arrayContaining([STAFF, SERVER]) });
  });

  it('puts what it missed ahead of a message that comes with the login, though history fails at first', async () => {
    const { discord, texts, listen } = await stoppedAfter('dm');
    discord.dm('missed');
    discord.fail(HISTORY, { status: 500, times: 2 });
    discord.sockets.afterReady = () => discord.dm('live');
    await listen();
    await expect.poll(texts).toEqual(['first', 'missed', 'live']);
  });

  it('does the same when a session cannot be resumed', async () => {
    const { discord, texts } = await listeningDiscord();
    discord.dm('first');
    await expect.poll(texts).toEqual(['first']);
    discord.sockets.forgetSessions();
    discord.sockets.drop();
    discord.dm('missed');
    discord.sockets.afterReady = () => discord.dm('live');
    await expect.poll(texts).toEqual(['first', 'missed', 'live']);
  });

  it('reads no further back than 500 messages, and says so', async () => {
    const { discord, texts, listen, logs } = await stoppedAfter('mention');
    discord.mention('too old');
    for (let count = 0; count < 499; count++) discord.message('chatter');
    discord.mention('recent');
    await listen();
    await expect.poll(texts).toEqual(['first', 'recent']);
    expect(logs).toContainEqual(expect.stringContaining('Only the last 500'));
  });

  it('fetches the answers to conversations that it began', async () => {
    const { discord, channel, inbox, listen } = await discordSetup();
    await channel.send(part('Approve?', { userId: ALICE }));
    await channel.send(part('Anyone?'));
    discord.dm('yes');
    discord.mention('me');
    await listen();
    await expect
      .poll(() => inbox.stored.map(({ conversation }) => conversation).sort())
      .toEqual([`channel:${GENERAL}`, `dm:${ALICE}`]);
  });

  it('finds where in a server it was called for the first time, and keeps no cursor for mere talk', async () => {
    const { discord, texts, listen, storage } = await stoppedAfter('dm');
    const [called, other] = [discord.thread(), discord.thread()];
    discord.message('not for the bot', { channel: other });
    discord.message('nor this', { channel: called });
    discord.mention('in a thread', { channel: called });
    discord.message('and more', { channel: called });
    discord.mention('in a channel');
    await listen();
    await expect.poll(texts).toEqual(['first', 'in a thread', 'and more', 'in a channel']);
    await expect.poll(() => storage.list('cursor:')).toHaveLength(3);
  });

  it('forgets a channel that has been deleted', async () => {
    const { discord, storage, listen } = await stoppedAfter('mention');
    discord.world.channels.delete(GENERAL);
    await listen();
    await expect.poll(() => storage.list('cursor:')).toEqual([]);
  });
});

it('resumes where the last listener had stored everything, so new DMs are not missed', async () => {
  const { discord, channel, create, inbox, storage, texts } = await listeningDiscord();
  await expect.poll(() => storage.get('bookmark')).toBeDefined();
  const thread = { channel: discord.thread() };
  const mend = inbox.fail();
  discord.dm('heard, but not stored');
  await expect.poll(() => inbox.received.length).toBeGreaterThan(3);
  await channel.stop?.();
  mend();
  discord.dm('heard by nobody', { user: BOB });
  const second = await create(discord.settings);
  await second.start?.();
  await expect.poll(() => texts().sort()).toEqual(['heard by nobody', 'heard, but not stored']);

  const earlier = await storage.get('bookmark');
  discord.message('before the call', thread);
  discord.mention('the call', thread);
  await expect.poll(() => storage.list('cursor:')).toHaveLength(3);
  await second.stop?.();
  await storage.set('bookmark', earlier ?? null);
  discord.message('after the call', thread);
  await (await create(discord.settings)).start?.();
  await expect.poll(() => texts().slice(2)).toEqual(['the call', 'after the call']);
  expect(discord.sockets).toMatchObject({ identifies: 1, resumes: 2 });
});

it('leaves the session to the next listener, even if it is stopped while its socket opens', async () => {
  const { discord, channel, storage, texts } = await listeningDiscord();
  await expect.poll(() => storage.get('bookmark')).toBeDefined();
  await channel.stop?.();
  const handshake = gate();
  discord.sockets.handshake = handshake.opened;
  await channel.start?.();
  await expect.poll(() => discord.sockets.attempts).toBe(2);
  await channel.stop?.();
  handshake.open();
  await expect.poll(() => [discord.sockets.resumes, discord.sockets.open]).toEqual([1, 0]);

  discord.dm('heard by nobody');
  await channel.start?.();
  await expect.poll(texts).toEqual(['heard by nobody']);
});

it('keeps a burst in order through an outage of the store, in a conversation that is new', async () => {
  const { discord, inbox, texts } = await listeningDiscord();
  const mend = inbox.fail();
  for (const text of ['1', '2', '3']) discord.dm(text);
  await expect.poll(() => inbox.received.length).toBeGreaterThan(1);
  mend();
  await expect.poll(texts).toEqual(['1', '2', '3']);
});

it('catches up on what it had no room to hold', async () => {
  const { discord, inbox, texts } = await listeningDiscord();
  const release = inbox.hold();
  discord.mention('first');
  for (let count = 0; count < 10_000; count++) discord.message('chatter');
  discord.mention('last');
  // A resume tells that everything before it has been read.
  discord.sockets.askToReconnect();
  await expect.poll(() => discord.sockets.resumes).toBe(1);
  release();
  await expect.poll(texts).toEqual(['first', 'last']);
  expect(discord.callsTo(HISTORY)).not.toEqual([]);
});

import { describe, expect, it } from 'vitest';
import { discordSetup, listeningDiscord, part } from '../../test/discord-channel.ts';
import { ALICE, BOB, GENERAL, HISTORY, SERVER, STAFF } from '../../test/stand-ins/discord.ts';

/** The channel has stored one message, and stopped. */
async function stoppedAfter(kind: 'dm' | 'mention') {
  const setup = await listeningDiscord();
  const first = setup.discord[kind]('first');
  await expect.poll(() => setup.storage.list('cursor:')).toHaveLength(1);
  await setup.channel.stop?.();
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

  it('forgets a channel that has been deleted', async () => {
    const { discord, storage, listen } = await stoppedAfter('mention');
    discord.world.channels.delete(GENERAL);
    await listen();
    await expect.poll(() => storage.list('cursor:')).toEqual([]);
  });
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

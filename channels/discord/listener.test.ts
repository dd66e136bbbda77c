import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { discordSetup, listeningDiscord } from '../../test/discord-channel.ts';
import { gate } from '../../test/processes.ts';
import { type LoginRecord, paceLogin } from './logins.ts';
import manifest from './manifest.ts';

/** Longer than the channel's first pause and the SDK's own, for showing that no further attempt comes. */
const RETRY_WINDOW_MS = 900;

describe('the socket', () => {
  it.each(['drop', 'askToReconnect', 'silence'] as const)('resumes after %s, and hears the gap', async (trouble) => {
    const { discord, listen, until, texts } = await discordSetup();
    if (trouble === 'silence') discord.sockets.heartbeatMs = 500;
    await listen();
    discord.sockets.reachable = false;
    discord.sockets[trouble]();
    await until('down');
    await expect.poll(() => discord.sockets.attempts).toBeGreaterThan(1);
    discord.dm('a first message, sent in the gap');
    discord.sockets.reachable = true;
    await expect.poll(texts).toEqual(['a first message, sent in the gap']);
    await until('up');
    expect(discord.sockets).toMatchObject({ identifies: 1, open: 1 });
  });

  it('closes when it is stopped, and stays closed', async () => {
    const { discord, channel } = await listeningDiscord();
    await channel.stop?.();
    await sleep(RETRY_WINDOW_MS);
    await expect.poll(() => discord.sockets).toMatchObject({ open: 0, attempts: 1 });
  });

  it.each([true, false])('leaves nothing behind if stopped during a handshake (accepted: %s)', async (reachable) => {
    const { discord, channel } = await discordSetup();
    const { open, opened } = gate();
    Object.assign(discord.sockets, { handshake: opened, reachable });
    await channel.start?.();
    await expect.poll(() => discord.sockets.attempts).toBe(1);
    await channel.stop?.();
    open();
    await sleep(RETRY_WINDOW_MS);
    await expect.poll(() => discord.sockets).toMatchObject({ open: 0, attempts: 1, identifies: 0 });
  });
});

describe('logging in', () => {
  it.each([
    ['a bad token', 'bot_token', () => {}],
    ['a token that the socket refuses', 'bot_token', ({ sockets }) => (sockets.refuseLogins = 4004)],
    ['a missing intent', 'Message Content Intent', ({ world }) => (world.messageContentIntent = false)],
  ])('is not tried again after %s, and the fix is named', async (trouble, fix, cause) => {
    const { discord, channel, logs } = await discordSetup(trouble === 'a bad token' ? { bot_token: 'hush' } : {});
    cause(discord);
    await channel.start?.();
    await expect.poll(() => channel.health()).toEqual({ status: 'down', detail: expect.stringContaining(fix) });
    await sleep(RETRY_WINDOW_MS);
    expect(discord.calls).toHaveLength(1);
    expect(discord.sockets.attempts).toBeLessThanOrEqual(1);
    expect(logs).toEqual([expect.stringMatching(/^error: /)]);
    expect(logs.join()).not.toContain('hush');
  });

  it("waits for the next day's logins when few are left", async () => {
    const { discord, channel, until } = await discordSetup();
    discord.world.loginsLeft = 3;
    await channel.start?.();
    await until('down');
    expect([channel.health().detail, discord.sockets.attempts]).toEqual([expect.stringContaining('only 3 more'), 0]);
  });

  it('slows down in a restart loop, though each process is new', async () => {
    const { discord, create, storage } = await discordSetup();
    await storage.set('logins', { since: Date.now(), count: 16, last: Date.now() });
    const waiting = await create(discord.settings);
    await waiting.start?.();
    await expect.poll(() => waiting.health().detail).toContain('restart loop');
    expect(discord.sockets.attempts).toBe(0);

    await storage.delete('logins');
    for (const count of [1, 2]) {
      const channel = await create(discord.settings);
      await channel.start?.();
      await expect.poll(() => storage.get('logins')).toMatchObject({ count });
      await channel.stop?.();
      discord.sockets.forgetSessions();
    }
  });

  it('stays under 1,000 logins a day, however often it is asked', () => {
    const property = fc.property(fc.array(fc.integer({ min: 0, max: 60_000 }), { minLength: 1 }), (gapsMs) => {
      let [record, logins]: [LoginRecord | undefined, number] = [undefined, 0];
      for (let now = 0, turn = 0; now < 86_400_000 && logins < 1000; turn++) {
        const paced = paceLogin(record, now);
        if ('waitMs' in paced) now += paced.waitMs;
        else [record, logins, now] = [paced, logins + 1, now + gapsMs[turn % gapsMs.length]];
      }
      expect(logins).toBeLessThan(900);
    });
    fc.assert(property, { seed: 1, examples: [[[0]]] });
  });

  it.each(['123456789012345678', 'ab'.repeat(32), 'Bot abc.def', 'abc.def\n'])('%j is known for no token', (token) => {
    expect(manifest.checkSettings({ bot_token: token })).toMatchObject([{ key: 'bot_token' }]);
  });
});

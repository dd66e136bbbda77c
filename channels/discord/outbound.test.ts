import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { discordSetup, part } from '../../test/discord-channel.ts';
import { BOB, GENERAL, POST } from '../../test/stand-ins/discord.ts';
import { toDiscordMarkup } from './markup.ts';

describe('sending', () => {
  it('answers as a reply, also once its target is gone or replies are not permitted', async () => {
    const { discord, channel } = await discordSetup();
    const { id } = discord.mention('hi');
    const answer = (messageId: string) => channel.send(part('Hello', { channelId: GENERAL, messageId, quote: true }));
    await answer(id);
    await answer('1');
    discord.world.canReadHistory = false;
    await answer(id);
    expect(discord.messages().map((sent) => sent.referenced_message?.id)).toEqual([id, undefined, undefined]);
    expect(discord.messages().map(({ flags }) => flags)).toEqual([4, 4, 4]);
    expect(discord.world.pinged).toEqual([]);
  });

  it("takes a user's id or a marked channel's as an address, and says so of anything else", async () => {
    const { discord, channel } = await discordSetup();
    const sendTo = (address: string) => channel.send(part('hi', channel.destination?.(address).replyTo));
    await sendTo(BOB);
    await sendTo(`channel:${GENERAL}`);
    expect(discord.messages()).toMatchObject([{ channel_id: discord.world.openDm(BOB).id }, { channel_id: GENERAL }]);
    await expect(sendTo(GENERAL)).rejects.toMatchObject({ hint: expect.stringContaining('channel:<id>') });
    expect(() => channel.destination?.('#general')).toThrow('not a Discord address');
  });

  it.each(['/', '/v10'])('takes an api_url that ends in %s', async (ending) => {
    const { discord, create } = await discordSetup();
    await (await create({ ...discord.settings, api_url: discord.settings.api_url + ending })).send(part('hi'));
    expect(discord.posted()).toEqual(['hi']);
  });

  it.each([
    [{ status: 500 }, { code: 'unavailable', retryable: true }],
    [{ status: 200 }, { code: 'unavailable', retryable: true }],
    [{ connection: 'drop' as const }, { code: 'unavailable', retryable: true }],
    [
      { status: 429, retryAfterSeconds: 2.5 },
      { code: 'rate_limited', retryable: true, retryAfterMs: 2550 },
    ],
    [{ error: '50013' }, { retryable: false, hint: expect.stringContaining('Send Messages in Threads') }],
    [{ error: '50007' }, { retryable: false, hint: expect.stringContaining('direct messages') }],
    [{ error: '10003' }, { code: 'not_found', retryable: false }],
    [{ error: '99999' }, { code: 'invalid_request', retryable: false }],
  ])('makes one attempt, and classifies %o', async (fault, error) => {
    const { discord, channel } = await discordSetup();
    discord.fail(POST, fault);
    await expect(channel.send(part('hi'))).rejects.toMatchObject(error);
    expect(discord.calls).toHaveLength(1);
  });

  it('names a bad token each time', async () => {
    const { channel } = await discordSetup({ bot_token: 'wrong' });
    for (const text of ['one', 'two']) {
      await expect(channel.send(part(text))).rejects.toHaveProperty('code', 'unauthorized');
    }
  });
});

describe('after an uncertain send', () => {
  async function uncertain(accept: boolean) {
    const setup = await discordSetup();
    await setup.channel.send(part('OK'));
    const unsure = part('OK');
    setup.discord.fail(POST, { accept, connection: 'drop', times: 1 });
    await expect(setup.channel.send(unsure)).rejects.toMatchObject({ retryable: true });
    return { ...setup, unsure, elsewhere: await setup.create(setup.discord.settings) };
  }

  it('posts once if it is sent again while the nonce holds', async () => {
    const { discord, elsewhere, unsure } = await uncertain(true);
    expect(await elsewhere.send(unsure)).toBe(discord.messages()[1]?.id);
    expect(discord.posted()).toEqual(['OK', 'OK']);
  });

  it('finds the post when the nonce has lapsed, also as a draft whose text has moved on', async () => {
    const { discord, elsewhere, unsure } = await uncertain(true);
    const { id } = discord.messages()[1];
    discord.world.nonces.clear();
    for (let count = 0; count < 150; count++) discord.message('OK');
    const grown = { ...unsure, text: 'OK, and more' };
    expect(await elsewhere.findSent?.(grown)).toBe(id);
    await elsewhere.edit?.(id, grown);
    expect(await elsewhere.findSent?.(grown)).toBe(id);
  });

  it('does not take an earlier message with the same words for it', async () => {
    const { elsewhere, unsure } = await uncertain(false);
    expect(await elsewhere.findSent?.(unsure)).toBeUndefined();
    expect(await elsewhere.findSent?.(part('OK'))).toBeUndefined();
  });
});

describe('markup', () => {
  it.each([
    ['**bold** _slanted_ ~~gone~~ `a*b`', '**bold** *slanted* ~~gone~~ `a*b`'],
    ['## Two\n\n#### Four', '## Two\n\n**Four**'],
    [
      'snake_case, 2 \\* 3, ||x||, <@1>\n\n\\# no, \\> no',
      'snake\\_case, 2 \\* 3, \\|\\|x\\|\\|, \\<@1>\n\n\\# no, > no',
    ],
    ['[docs](https://x.test/a_b) https://x.test/a_b', '[docs](<https://x.test/a_b>) <https://x.test/a_b>'],
    ['[a\\](b)](https://x.test) me@x.test', 'a](b) (<https://x.test>) me@x.test'],
    ['| a | b |\n|-|-|\n| 1 | 2 |', '```\na | b\n- | -\n1 | 2\n```'],
    ['````md\n```js\n````', '```md\n`\u200b`\u200b`js\n```'],
  ])('writes %j for Discord', (markdown, expected) => {
    expect(toDiscordMarkup(markdown)).toEqual([expected]);
  });

  it('counts the fences that it adds, however long a line of code or an opening fence is', () => {
    const length = fc.oneof(fc.integer({ min: 0, max: 30 }), fc.integer({ min: 1980, max: 2010 }));
    const property = fc.property(length, fc.array(length, { minLength: 1, maxLength: 4 }), (opening, lines) => {
      const code = lines.map((count) => 'x'.repeat(count + 1)).join('\n');
      const parts = toDiscordMarkup(`\`\`\`${'y'.repeat(opening)}\n${code}\n\`\`\``);
      for (const text of parts) expect([text.length <= 2000, /^```[^`]+```$/.test(text)]).toEqual([true, true]);
      expect(parts.join('').replace(/[^x]/g, '')).toBe(code.replaceAll('\n', ''));
    });
    fc.assert(property, { seed: 1, examples: [[0, [1997]]] });
  });
});

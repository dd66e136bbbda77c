import { describe, expect, it } from 'vitest';
import { listeningSlack, slackSetup } from '../../test/slack-channel.ts';
import { BOT_USER, postSigned, TEAM } from '../../test/stand-ins/slack.ts';

describe.each(['socket', 'events'] as const)('receiving by %s', (mode) => {
  it('stores a DM in the conversation that the sender is addressed by', async () => {
    const { slack, channel, inbox } = await listeningSlack(mode);
    const event = slack.dm('héllo &lt;3');
    expect(await slack.deliver(event)).toBe(200);
    expect(inbox.stored).toEqual([
      {
        id: `D0ALICE:${event.ts}`,
        conversation: channel.destination?.('U0ALICE').conversation,
        replyTo: { channel: 'D0ALICE', messageTs: event.ts },
        sender: { id: 'U0ALICE', verified: true },
        text: 'héllo <3',
        attachments: [],
        groups: ['D0ALICE', TEAM],
        sentAt: new Date(Number(event.ts) * 1000),
        shared: false,
        overheard: false,
      },
    ]);
  });

  it('takes a mention once when it comes as two events at the same time', async () => {
    const { slack, inbox } = await listeningSlack(mode);
    const mention = slack.mention('help');
    await Promise.all([slack.deliver(mention), slack.deliver(slack.twin(mention))]);
    expect(inbox.received[0]).toEqual(inbox.received[1]);
    expect(inbox.stored).toMatchObject([{ text: 'help', shared: true, replyTo: { threadTs: mention.ts } }]);
  });

  it('takes a retry that is the only copy, and acknowledges one that is not', async () => {
    const { slack, inbox } = await listeningSlack(mode);
    const event = slack.dm('hi');
    expect(await slack.deliver(event, { retry: 1 })).toBe(200);
    expect(await slack.deliver(event, { retry: 2 })).toBe(200);
    expect(inbox.stored).toHaveLength(1);
  });

  it.each([{ status: 500 }, { connection: 'hang' as const }])(
    'stores messages while auth.test fails: %o',
    async (fault) => {
      const { slack, channel, inbox } = await slackSetup(mode);
      slack.fail('auth.test', fault);
      await channel.start?.();
      await slack.deliver(slack.twin(slack.mention('one')));
      await slack.deliver(slack.mention('two'), { authorizations: false });
      expect(inbox.stored).toMatchObject([
        { text: 'one', overheard: false },
        { text: `@${BOT_USER} two`, overheard: false },
      ]);
    },
  );
});

describe('what counts as a message', () => {
  it('keeps each thread apart, and marks follow-ups that do not mention the assistant', async () => {
    const { slack, inbox } = await listeningSlack();
    const [first, second, dm] = [slack.mention('a'), slack.mention('b'), slack.dm('e')];
    const followUps = [slack.reply(first, 'c', { user: 'U0BOB' }), slack.reply(first, `d, <@${BOT_USER}>`)];
    for (const event of [first, second, ...followUps, dm, slack.reply(dm, 'f')]) await slack.deliver(event);
    const keys = inbox.stored.map(({ conversation }) => conversation);
    expect(keys.map((key) => keys.indexOf(key))).toEqual([0, 1, 0, 0, 4, 5]);
    expect(inbox.stored.filter(({ overheard }) => overheard)).toMatchObject([{ text: 'c', sender: { id: 'U0BOB' } }]);
  });

  it('acknowledges and ignores link previews, itself, other bots, joins and chatter', async () => {
    const { slack, inbox } = await listeningSlack();
    const { channel, ts } = slack.dm('');
    const events = [
      { type: 'message', subtype: 'message_changed', channel, ts, message: { user: BOT_USER, text: 'https://x.test' } },
      { ...slack.mention('edited'), edited: { ts } },
      slack.dm('from itself', { user: BOT_USER }),
      { ...slack.mention('from a bot'), bot_id: 'B0OTHER' },
      { ...slack.message(`<@${BOT_USER}> has joined`), subtype: 'channel_join' },
      slack.message('<!channel> lunch, <@U0BOB>?'),
      { type: 'reaction_added', channel, ts },
    ];
    for (const event of events) expect(await slack.deliver(event)).toBe(200);
    expect(inbox.received).toEqual([]);
  });

  it('keeps the order of a burst whose first message must wait for auth.test', async () => {
    const { slack, channel, inbox } = await slackSetup();
    slack.fail('auth.test', { connection: 'hang' });
    await channel.start?.();
    const texts = ['1', '2', '3', '4', '5'];
    await Promise.all(texts.map((text) => slack.deliver(slack.dm(text), { authorizations: text !== '1' })));
    expect(inbox.received.map(({ text }) => text)).toEqual(texts);
  });

  it('learns who it is from auth.test when the envelope does not say', async () => {
    const { slack, channel, inbox } = await listeningSlack();
    await expect.poll(() => channel.health().status).toBe('up');
    await slack.deliver(slack.twin(slack.mention('hi')), { authorizations: false });
    expect(inbox.stored).toMatchObject([{ text: 'hi' }]);
  });

  it('takes a bare mention, and a forwarded message with no words of its own', async () => {
    const { slack, inbox } = await listeningSlack();
    await slack.deliver(slack.mention(''));
    await slack.deliver({ ...slack.dm(''), attachments: [{ is_share: true, text: 'Off on Friday' }] });
    expect(inbox.stored).toMatchObject([{ text: '@Mandy' }, { text: '> Off on Friday' }]);
  });

  it("gives a guest from another organisation their own workspace's id", async () => {
    const { slack, inbox } = await listeningSlack();
    await slack.deliver({ ...slack.mention('hi'), user_team: 'T0OTHER' });
    expect(inbox.stored).toMatchObject([{ groups: ['C0GENERAL', 'T0OTHER'] }]);
  });
});

describe('the Events API', () => {
  it('answers 401 to a bad, stale, future or missing signature, and stores nothing', async () => {
    const { slack, inbox } = await listeningSlack('events');
    const minutes = (count: number) => ({ signedAt: new Date(Date.now() + count * 60_000) });
    for (const options of [{ badSignature: true }, minutes(-10), minutes(10)]) {
      expect(await slack.deliver(slack.dm('hi'), options)).toBe(401);
    }
    expect((await fetch(slack.eventsUrl, { method: 'POST', body: '{}' })).status).toBe(401);
    expect(inbox.received).toEqual([]);
  });

  it('echoes the challenge, but only a signed one', async () => {
    const { slack } = await listeningSlack('events');
    const verification = { type: 'url_verification', challenge: 'abc' };
    expect(await (await postSigned(slack.eventsUrl, verification)).json()).toEqual({ challenge: 'abc' });
    expect((await postSigned(slack.eventsUrl, verification, { badSignature: true })).status).toBe(401);
  });

  it('has no route in Socket Mode', async () => {
    expect((await slackSetup('socket')).channel.routes).toBeUndefined();
  });
});

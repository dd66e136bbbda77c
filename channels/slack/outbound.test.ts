import { describe, expect, it } from 'vitest';
import { part, say, slackChannel, slackSetup } from '../../test/slack-channel.ts';

describe('sending', () => {
  it('posts to a thread without unfurls, and without having started', async () => {
    const { slack, channel } = await slackSetup();
    const ts = await channel.send(part('hi', { channel: 'C0GENERAL', threadTs: '1.000001' }));
    expect(slack.messages).toMatchObject([{ ts, text: 'hi', threadTs: '1.000001' }]);
    expect(slack.calls).toMatchObject([{ args: { unfurl_links: 'false', unfurl_media: 'false' } }]);
  });

  it('takes an api_url with no slash at the end', async () => {
    const { slack } = await slackSetup();
    const settings = slack.settings('socket');
    await say((await slackChannel({ ...settings, api_url: settings.api_url.slice(0, -1) })).channel, 'hi');
    expect(slack.messages).toHaveLength(1);
  });

  it('edits a draft into any part of a long answer, converted, and can still find it', async () => {
    const { slack, channel } = await slackSetup();
    const draft = part('…');
    const ts = await channel.send(draft);
    for (const text of channel.format('**Tom & Jerry** ran. '.repeat(400))) {
      await channel.edit?.(ts, { ...draft, text });
    }
    expect(slack.messages).toHaveLength(1);
    expect(slack.messages[0]?.versions.join(' ').split('*Tom &amp; Jerry* ran.')).toHaveLength(401);
    expect(await channel.findSent?.(draft)).toBe(ts);
  });

  it('sends, finds and edits a message to a person by their id', async () => {
    const { slack, channel } = await slackSetup();
    const message = part('hi', channel.destination?.('U0BOB').replyTo);
    const ts = await channel.send(message);
    expect(await channel.findSent?.(message)).toBe(ts);
    await channel.edit?.(ts, { ...message, text: 'hello' });
    expect(slack.messages).toMatchObject([{ channel: 'D0BOB', text: 'hello' }]);
  });

  it('takes a channel id as an address, and refuses a name', async () => {
    const { channel } = await slackSetup();
    expect(channel.destination?.('C0GENERAL')).toMatchObject({ replyTo: { channel: 'C0GENERAL' }, shared: true });
    expect(() => channel.destination?.('#general')).toThrow('not a Slack address');
  });

  it.each([
    [{ status: 500 }, { code: 'unavailable', retryable: true }],
    [{ status: 200 }, { code: 'unavailable', retryable: true }],
    [{ connection: 'drop' as const }, { code: 'unavailable', retryable: true }],
    [{ error: 'internal_error' }, { code: 'unavailable', retryable: true }],
    [{ status: 429 }, { code: 'rate_limited', retryable: true, retryAfterMs: 1000 }],
    [{ error: 'not_in_channel' }, { code: 'not_found', retryable: false, hint: expect.stringContaining('/invite') }],
    [{ error: 'token_revoked' }, { code: 'unauthorized', retryable: false }],
    [{ error: 'something_new' }, { code: 'invalid_request', retryable: false }],
  ])('makes one attempt, and classifies %o', async (fault, error) => {
    const { slack, channel } = await slackSetup();
    slack.fail('chat.postMessage', fault);
    await expect(channel.send(part('hi'))).rejects.toMatchObject(error);
    expect(slack.calls).toHaveLength(1);
  });
});

describe('after an uncertain send', () => {
  it.each(['a channel', 'a thread'])('finds the post in %s, on any page, and no other', async (place) => {
    const { slack, channel } = await slackSetup();
    slack.workspace.pageSize = 2;
    const parent = await channel.send(part('parent'));
    const replyTo = { channel: 'C0GENERAL', ...(place === 'a thread' && { threadTs: parent }) };
    const chatter = () => Promise.all([1, 2, 3].map(() => say(channel, 'same words', replyTo)));
    await chatter();
    // Our clock is a minute ahead of Slack's.
    const uncertain = { ...part('same words', replyTo), createdAt: new Date(Date.now() + 60_000) };
    slack.fail('chat.postMessage', { accept: true, connection: 'drop', times: 1 });
    await expect(channel.send(uncertain)).rejects.toMatchObject({ retryable: true });
    const ts = slack.messages.at(-1)?.ts;
    await chatter();
    expect(await channel.findSent?.(uncertain)).toBe(ts);
    expect(await channel.findSent?.(part('same words', replyTo))).toBeUndefined();
  });

  it('names the scope that it lacks, as a lasting failure', async () => {
    const { slack, channel } = await slackSetup();
    slack.workspace.scopes.delete('channels:history');
    const error = { retryable: false, hint: expect.stringContaining('channels:history') };
    await expect(channel.findSent?.(part('hi'))).rejects.toMatchObject(error);
  });
});

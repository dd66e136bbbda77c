import { describe, expect, it } from 'vitest';
import { listeningSlack, part, slackSetup } from '../../test/slack-channel.ts';

describe('the socket', () => {
  it('is connecting at first, then up, and closed once the channel stops', async () => {
    const { slack, channel } = await listeningSlack();
    expect(channel.health().status).toBe('connecting');
    await expect.poll(() => channel.health()).toEqual({ status: 'up', detail: 'Socket Mode' });
    await channel.stop?.();
    expect(channel.health().status).toBe('down');
    await expect.poll(() => slack.sockets.open).toBe(0);
    await channel.send(part('still able to answer'));
  });

  it('warns when another socket takes a share of the events', async () => {
    const { slack, channel, logs } = await slackSetup();
    slack.sockets.others = 2;
    await channel.start?.();
    await expect.poll(() => logs).toContainEqual(expect.stringMatching(/^warn: Slack counts 3 open sockets/));
  });

  it.each(['warning', 'drop', 'silence'] as const)('is down after a %s until it has reconnected', async (trouble) => {
    const { slack, channel, inbox } = await listeningSlack();
    await expect.poll(() => channel.health().status).toBe('up');
    const lift = slack.fail('apps.connections.open', { status: 503 });
    if (trouble === 'warning') slack.sockets.disconnect(trouble);
    else slack.sockets[trouble]();
    await expect.poll(() => channel.health().status).toBe('down');
    await expect.poll(() => slack.sockets.open).toBe(0);
    lift();
    expect(await slack.deliver(slack.dm('sent in the gap'), { retry: 1 })).toBe(200);
    expect(inbox.stored).toHaveLength(1);
    expect(channel.health().status).toBe('up');
  });

  it('keeps trying while Slack cannot be reached', async () => {
    const { slack, channel } = await slackSetup();
    slack.fail('*', { connection: 'drop', times: 4 });
    await channel.start?.();
    await expect.poll(() => channel.health().status).toBe('up');
  });

  it('stops while Slack has not answered its request for a socket', async () => {
    const { slack, channel } = await slackSetup();
    slack.fail('apps.connections.open', { connection: 'hang' });
    await channel.start?.();
    await expect.poll(() => slack.callsTo('apps.connections.open')).toHaveLength(1);
    await channel.stop?.();
    expect(slack.sockets.opened).toBe(0);
  });
});

describe('a bad token', () => {
  it.each([
    ['socket', 'app_token', 'xapp-wrong'],
    ['socket', 'bot_token', 'xoxb-wrong'],
    ['events', 'bot_token', 'xoxb-wrong'],
  ] as const)('by %s leaves the channel down, naming %s', async (mode, key, token) => {
    const { channel } = await slackSetup(mode, { [key]: token });
    await channel.start?.();
    await expect.poll(() => channel.health()).toEqual({ status: 'down', detail: expect.stringContaining(key) });
  });

  it('stays out of the log, even when it cannot be put in a header', async () => {
    const { channel, logs } = await slackSetup('events', { bot_token: 'xoxb-hush\n-' });
    await channel.start?.();
    await expect.poll(() => channel.health().status).toBe('down');
    expect(JSON.stringify([logs, channel.health()])).not.toContain('hush');
  });
});

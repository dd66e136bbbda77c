import { describe, expect, it } from 'vitest';
import { slackSetup } from '../../test/slack-channel.ts';

describe("a sender's name", () => {
  it('is looked up once', async () => {
    const { slack, channel } = await slackSetup();
    expect(await Promise.all([1, 2].map(() => channel.senderName?.('U0ALICE')))).toEqual(['Alice', 'Alice']);
    expect(slack.calls).toHaveLength(1);
  });

  it('is left out when Slack does not answer, and not asked for again at once', async () => {
    const { slack, channel } = await slackSetup();
    slack.fail('users.info', { connection: 'hang' });
    expect(await channel.senderName?.('U0ALICE')).toBeUndefined();
    expect(await channel.senderName?.('U0ALICE')).toBeUndefined();
    expect(slack.calls).toHaveLength(1);
  });
});

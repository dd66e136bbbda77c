import { describe, expect, it } from 'vitest';
import { part, slackSetup } from '../../test/slack-channel.ts';

async function working(inThread: boolean) {
  const { slack, channel } = await slackSetup();
  const messageTs = await channel.send(part('question'));
  const turn = new AbortController();
  const replyTo = { channel: 'C0GENERAL', messageTs, ...(inThread && { threadTs: messageTs }) };
  const shown = () => ({ statuses: slack.workspace.statuses.size, reactions: slack.workspace.reactions.size });
  return { slack, turn, shown, show: () => channel.showWorking?.(replyTo, turn.signal) };
}

describe('the working indicator', () => {
  it.each([
    ['a status in a thread', true, false, { statuses: 1, reactions: 0 }],
    ['a reaction outside a thread', false, false, { statuses: 0, reactions: 1 }],
    ['a reaction where Slack refuses a status', true, true, { statuses: 0, reactions: 1 }],
  ])('is %s, until the turn ends', async (_, inThread, refused, expected) => {
    const { slack, turn, shown, show } = await working(inThread);
    if (refused) slack.fail('assistant.threads.setStatus', { error: 'missing_scope' });
    show();
    await expect.poll(shown).toEqual(expected);
    turn.abort();
    await expect.poll(shown).toEqual({ statuses: 0, reactions: 0 });
  });

  it('is cleared when the turn ends while it is still being set', async () => {
    const { slack, turn, shown, show } = await working(false);
    slack.fail('reactions.add', { delayMs: 100 });
    show();
    turn.abort();
    await expect.poll(() => slack.callsTo('reactions.remove')).toHaveLength(1);
    expect(shown()).toEqual({ statuses: 0, reactions: 0 });
  });
});

import type { Delivery } from 'switchboard/testing';
import { describe } from 'vitest';
import { keepsChannelContract } from '../../test/channel-contract.ts';
import { BOT_USER, type SlackEvent, startSlack } from '../../test/stand-ins/slack.ts';
import channel from './channel.ts';

const AUTHORS = { person: {}, itself: { user: BOT_USER }, bot: { user: 'U0OTHER', bot_id: 'B0OTHER' } };
const FAULTS = { passing: { status: 503 }, permanent: { error: 'channel_not_found' } };

describe.each(['socket', 'events'] as const)('Slack by %s', (mode) => {
  keepsChannelContract({
    channel,
    inapplicable: mode === 'events' ? { reconnection: 'the Events API holds no connection' } : {},
    async platform(webhookUrl) {
      const slack = await startSlack();
      slack.eventsUrl = `${webhookUrl}/inbound`;
      const deliver = (event: SlackEvent, retry = 0): Delivery => ({
        acknowledged: slack.deliver(event, { retry }).then((status) => status === 200),
        again: () => deliver(event, retry + 1),
      });
      let lift = () => {};
      const connection = {
        cut() {
          lift = slack.fail('apps.connections.open', { status: 503 });
          slack.sockets.drop();
        },
        restore: () => lift(),
        attempts: () => slack.callsTo('apps.connections.open').length,
      };
      return {
        settings: slack.settings(mode),
        refusedSettings: { ...slack.settings(mode), bot_token: 'xoxb-wrong' },
        write: (text, author) => deliver({ ...slack.dm(text), ...AUTHORS[author] }),
        sent: () => slack.messages.map(({ text }) => text),
        fits: (text) => text.length <= 4000,
        failNextSend: (kind) => slack.fail('chat.postMessage', { ...FAULTS[kind], times: 1 }),
        mentions: {
          markup: ['<!channel>', '<!here>', '<!everyone>', '<@U0BOB>', '<!subteam^S0TEAM>'],
          pinged: () => slack.messages.flatMap(({ versions }) => versions.join().match(/<[!@][^>]*>/g) ?? []),
        },
        connection: mode === 'socket' ? connection : undefined,
        close: slack.close,
      };
    },
  });
});

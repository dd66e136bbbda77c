import { describe } from 'vitest';
import { keepsChannelContract } from '../../test/channel-contract.ts';
import { ALICE, BOB, BOT, OTHER_BOT, POST, STAFF, startDiscord } from '../../test/stand-ins/discord.ts';
import channel from './channel.ts';

const AUTHORS = { person: ALICE, itself: BOT, bot: OTHER_BOT };
const FAULTS = { passing: { status: 502 }, permanent: { error: '50013' } };

describe('Discord', () => {
  keepsChannelContract({
    channel,
    inapplicable: { acknowledgement: 'Discord takes none, so the channel catches up instead' },
    async platform() {
      const discord = await startDiscord();
      const { sockets, world, settings } = discord;
      return {
        settings,
        refusedSettings: { ...settings, bot_token: 'wrong' },
        write(text, author) {
          const message = discord.mention(text, { user: AUTHORS[author] });
          return { again: () => void sockets.announce(message) };
        },
        sent: discord.posted,
        fits: (text) => text.length <= 2000,
        failNextSend: (kind) => discord.fail(POST, { ...FAULTS[kind], times: 1 }),
        mentions: { markup: ['@everyone', '@here', `<@${BOB}>`, `<@&${STAFF}>`], pinged: () => world.pinged },
        connection: {
          cut() {
            sockets.reachable = false;
            sockets.drop();
          },
          restore: () => (sockets.reachable = true),
          attempts: () => sockets.attempts,
        },
        close: discord.close,
      };
    },
  });
});

import type { SetupContext } from 'switchboard/sdk';

/** Each permission's bit. They are spelt out because a manifest loads no SDK. */
const PERMISSIONS = {
  'View Channels': 10,
  'Send Messages': 11,
  'Attach Files': 15,
  'Read Message History': 16,
  'Send Messages in Threads': 38,
};

export const PERMISSION_NAMES = Object.keys(PERMISSIONS).join(', ');

export function setupDocs({ assistant }: SetupContext): string {
  const name = assistant?.name ?? 'the assistant';
  const permissions = Object.values(PERMISSIONS).reduce((sum, bit) => sum + 2 ** bit, 0);
  return `Each assistant needs a Discord application of its own. It needs no public address.

1. At https://discord.com/developers/applications, choose **New Application**.
2. On its **Bot** page, turn on **Message Content Intent**, then choose **Reset Token**. That is \`bot_token\`.
3. Add the bot to your server with this address, and the Application ID from **General Information**:
   \`https://discord.com/oauth2/authorize?client_id=<application id>&scope=bot&permissions=${permissions}\`
   It asks for ${PERMISSION_NAMES}.
4. Set \`allow\` to \`everyone\`, or to ids of users, roles, channels or servers, each in quotes. With **Developer Mode**
   on in Discord's settings, a right click copies an id. In direct messages only a user's own id counts.
5. Start the gateway. Send ${name} a direct message, or mention it in a channel.
`;
}

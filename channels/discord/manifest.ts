import { defineManifest, type Settings, type SettingsOf, type SettingsProblem } from 'switchboard/sdk';
import { unmatchable } from '../_allow/unmatchable.ts';
import { setupDocs } from './setup-docs.ts';

const WHERE = "the token from the application's Bot page in the Discord Developer Portal";

/** What the portal shows beside the token, and what people paste with it. */
const NOT_A_TOKEN = [
  { shape: /^\d+$/, found: "the application's id" },
  { shape: /^[\da-f]{64}$/, found: "the application's public key" },
  { shape: /[^!-~]/, found: 'a space, or some other character that no token has' },
];

function checkSettings({ bot_token: token }: Settings, { allow }: Settings = {}): SettingsProblem[] {
  const problems = NOT_A_TOKEN.filter(({ shape }) => shape.test(String(token))).map(({ found }) => ({
    key: 'bot_token',
    message: `bot_token holds ${found}`,
    fix: `Use ${WHERE}, with nothing before or after it.`,
  }));
  return [...problems, ...unmatchable(allow, /^\d+$/, 'Use an id, not a name: turn on Developer Mode to copy one.')];
}

const manifest = defineManifest({
  name: 'discord',
  type: 'channel',
  channelType: 'messaging',
  description: 'Direct messages, mentions, replies and threads in Discord',
  // Discord sends every event to every session, and counts each login against a daily limit.
  listensAlone: true,
  configSchema: {
    bot_token: { type: 'string', required: true, secret: true, label: 'Bot token', helpText: `Use ${WHERE}.` },
    api_url: {
      type: 'string',
      format: 'url',
      default: 'https://discord.com/api',
      label: 'API address',
      helpText: 'Without the version. Change it only for a proxy or a stand-in.',
    },
  },
  checkSettings,
  setupDocs,
});

export type DiscordSettings = SettingsOf<typeof manifest>;
export default manifest;

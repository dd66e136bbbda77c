import { defineManifest, type Settings, type SettingsOf, type SettingsProblem } from 'switchboard/sdk';
import { unmatchable } from '../_allow/unmatchable.ts';
import { setupDocs } from './setup-docs.ts';

const WHERE = {
  bot_token: 'the Bot User OAuth Token (xoxb-…), from OAuth & Permissions',
  app_token: 'an app-level token (xapp-…) with the scope connections:write, from Basic Information',
  signing_secret: 'the Signing Secret, from Basic Information',
};

/** What each setting must not begin with, because that marks another kind of credential. */
const MISPLACED = [
  { key: 'bot_token', prefix: /^xapp-/, found: 'an app-level token' },
  { key: 'bot_token', prefix: /^xoxp-/, found: 'a user token' },
  { key: 'app_token', prefix: /^xox[bp]-/, found: 'a bot or user token' },
  { key: 'signing_secret', prefix: /^(xox[bp]|xapp)-/, found: 'a token' },
] as const;

/** Real ids always have a digit, which tells them from names. */
const ID = /^[BCDEGTUW](?=.*\d)[A-Z\d]+$/i;

function checkSettings(settings: Settings, { allow }: Settings = {}): SettingsProblem[] {
  const problems: SettingsProblem[] = MISPLACED.filter(({ key, prefix }) => prefix.test(String(settings[key]))).map(
    ({ key, found }) => ({ key, message: `${key} holds ${found}`, fix: `Use ${WHERE[key]}.` }),
  );
  if (!settings.app_token && !settings.signing_secret) {
    problems.push({
      message: 'Slack needs app_token or signing_secret to receive messages',
      fix: 'Set app_token for Socket Mode, which needs no public address, or signing_secret for the Events API.',
    });
  }
  if (settings.app_token && settings.signing_secret) {
    problems.push({
      key: 'signing_secret',
      message: 'signing_secret is not used, because app_token selects Socket Mode',
      fix: 'Remove signing_secret, or remove app_token to use the Events API.',
      warning: true,
    });
  }
  return [...problems, ...unmatchable(allow, ID, 'Use an id such as U024BE7LH, from "Copy member ID", not a name.')];
}

const manifest = defineManifest({
  name: 'slack',
  type: 'channel',
  channelType: 'messaging',
  description: 'Direct messages, mentions and threads in Slack, by Socket Mode or the Events API',
  membersOnly: true,
  configSchema: {
    bot_token: {
      type: 'string',
      required: true,
      secret: true,
      label: 'Bot token',
      placeholder: 'xoxb-…',
      helpText: `Use ${WHERE.bot_token}.`,
    },
    app_token: {
      type: 'string',
      secret: true,
      label: 'App-level token',
      placeholder: 'xapp-…',
      helpText: `For Socket Mode: ${WHERE.app_token}.`,
    },
    signing_secret: {
      type: 'string',
      secret: true,
      label: 'Signing secret',
      helpText: `For the Events API: ${WHERE.signing_secret}.`,
    },
    api_url: {
      type: 'string',
      format: 'url',
      default: 'https://slack.com/api/',
      label: 'Web API address',
      helpText: 'Change it only for a proxy, GovSlack or a stand-in.',
    },
  },
  checkSettings,
  setupDocs,
});

export type SlackSettings = SettingsOf<typeof manifest>;
export default manifest;

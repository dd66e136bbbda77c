import type { SetupContext } from 'switchboard/sdk';

export const SCOPES = [
  'app_mentions:read',
  'channels:history',
  'chat:write',
  'files:read',
  'groups:history',
  'im:history',
  'im:write',
  'mpim:history',
  'reactions:write',
  'users:read',
];
const EVENTS = ['app_mention', 'message.channels', 'message.groups', 'message.im', 'message.mpim'];

/** A Slack app manifest: for the Events API if there is a `requestUrl`, and otherwise for Socket Mode. */
function appManifest(name: string, requestUrl?: string): string {
  const manifest = {
    display_information: { name: name.slice(0, 35) },
    features: {
      app_home: { messages_tab_enabled: true, messages_tab_read_only_enabled: false },
      bot_user: { display_name: name.slice(0, 35), always_online: true },
    },
    oauth_config: { scopes: { bot: SCOPES } },
    settings: {
      socket_mode_enabled: !requestUrl,
      event_subscriptions: { request_url: requestUrl, bot_events: EVENTS },
    },
  };
  return `\`\`\`json\n${JSON.stringify(manifest, null, 2)}\n\`\`\``;
}

export function setupDocs({ publicUrl, assistant }: SetupContext): string {
  const name = assistant?.name ?? 'Assistant';
  const requestUrl = `${publicUrl}/webhooks/channels/slack/${assistant?.id ?? '<assistant id>'}/inbound`;
  return `Each assistant needs a Slack app of its own. At https://api.slack.com/apps, choose **Create New App**, then
**From a manifest**, and paste one of the two manifests below.

## Socket Mode

It needs no public address.

${appManifest(name)}

1. Under **Install App**, install it. Its Bot User OAuth Token is \`bot_token\`.
2. Under **Basic Information**, generate an app-level token with the scope \`connections:write\`. That is \`app_token\`.
3. Start the gateway.

## Events API

Slack must be able to reach ${requestUrl} over HTTPS.

${appManifest(name, requestUrl)}

1. Under **Install App**, install it. Its Bot User OAuth Token is \`bot_token\`.
2. The Signing Secret under **Basic Information** is \`signing_secret\`.
3. Start the gateway. Then, under **Event Subscriptions**, have Slack verify the request URL.

## Try it

Send ${name} a direct message, or invite it to a channel with \`/invite\` and mention it there.
`;
}

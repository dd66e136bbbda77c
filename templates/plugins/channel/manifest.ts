import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'my_plugin',
  type: 'channel',
  version: '0.1.0',
  description: 'Takes messages by webhook, and posts the replies to an address',
  channelType: 'messaging',
  configSchema: {
    token: {
      type: 'string',
      required: true,
      secret: true,
      helpText: 'The bearer token for requests in both directions.',
    },
    send_url: { type: 'string', required: true, format: 'url', helpText: 'Where replies are posted.' },
  },
  setupDocs: ({ publicUrl, assistant }) =>
    [
      'Add it to an assistant:',
      '    channels:\n      my_plugin: { token: a-long-secret, send_url: https://chat.example.com/send, allow: everyone }',
      `Then POST { "id", "from", "text" } to ${publicUrl}/webhooks/channels/my_plugin/${assistant?.id ?? '<assistant>'}/inbound`,
    ].join('\n\n'),
});

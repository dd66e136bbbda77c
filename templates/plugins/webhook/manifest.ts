import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'my_plugin',
  type: 'webhook',
  version: '0.1.0',
  description: 'Passes what another service posts on to a person',
  configSchema: {
    token: { type: 'string', secret: true, helpText: 'The bearer token that the service sends.' },
    to: {
      type: 'object',
      fields: {
        assistant: { type: 'string', required: true },
        channel: { type: 'string', required: true },
        address: { type: 'string', required: true },
      },
    },
  },
  setupDocs: ({ publicUrl }) =>
    `It turns every request away until it is set up:\n\n    plugins:\n      my_plugin: { token: a-long-secret, to: { assistant: mandy, channel: slack, address: U012345 } }\n\nThen POST a text to ${publicUrl}/webhooks/plugins/my_plugin/message`,
});

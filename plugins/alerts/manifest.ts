import { defineManifest } from 'switchboard/sdk';

const ALERTS = [
  'channel.down',
  'model.down',
  'message.set_aside',
  'reply.set_aside',
  'spend.cap_near',
  'spend.cap_reached',
  'conversation.handed_over',
];

export default defineManifest({
  name: 'alerts',
  type: 'notification',
  version: '1.0.0',
  description: 'Tells admins, on Slack, by email or on any other channel, what needs them',
  onlyWhenListed: true,
  configSchema: {
    type: 'object',
    required: ['to'],
    additionalProperties: false,
    properties: {
      to: {
        type: 'array',
        minItems: 1,
        description: 'List where alerts go: each an assistant, one of its channels, and an address.',
        items: {
          type: 'object',
          format: 'destination',
          required: ['assistant', 'channel', 'address'],
          additionalProperties: false,
          properties: {
            assistant: { type: 'string' },
            channel: { type: 'string' },
            address: { type: 'string', minLength: 1 },
          },
        },
      },
      events: { type: 'array', items: { enum: ALERTS }, default: ALERTS },
    },
  },
  setupDocs: 'List where alerts go under `to`. Name two channels, so that you hear when one of them is down.',
});

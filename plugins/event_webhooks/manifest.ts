import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'event_webhooks',
  type: 'webhook',
  version: '1.0.0',
  description: 'Posts chosen events to your own services, signed',
  onlyWhenListed: true,
  configSchema: {
    type: 'object',
    required: ['endpoints'],
    additionalProperties: false,
    properties: {
      endpoints: {
        type: 'array',
        items: {
          type: 'object',
          required: ['url', 'secret', 'events'],
          additionalProperties: false,
          properties: {
            url: { type: 'string', format: 'url' },
            secret: {
              type: 'string',
              minLength: 16,
              writeOnly: true,
              description: 'Give 16 characters or more, to sign with.',
            },
            events: {
              type: 'array',
              minItems: 1,
              items: { type: 'string', format: 'event' },
              description: 'Names, or patterns such as workflow.*',
            },
          },
        },
      },
    },
  },
  // A waiting delivery finds its endpoint, and so its secret, by the address.
  checkSettings({ endpoints }) {
    const urls = Array.isArray(endpoints) ? endpoints.map(({ url }) => url) : [];
    const problem = { message: 'An endpoint above has the same address', fix: 'List all of its events there.' };
    return urls.flatMap((url, index) =>
      urls.indexOf(url) < index ? [{ ...problem, key: `endpoints.${index}.url` }] : [],
    );
  },
  setupDocs:
    'List `endpoints`, each with a `url`, a `secret` and its `events`. Requests are signed as Standard Webhooks are.',
});

import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'redact_cards',
  type: 'utility',
  version: '1.0.0',
  description: 'Takes payment card numbers out of text before it is stored or reaches a model',
  onlyWhenListed: true,
  setupDocs: 'Turn it on with `plugins: { redact_cards: {} }`.',
});

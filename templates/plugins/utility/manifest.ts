import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'my_plugin',
  type: 'utility',
  version: '0.1.0',
  description: 'Answers /ping without asking a model',
  setupDocs: 'Write /ping to any assistant.',
});

import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'my_plugin',
  type: 'tool',
  version: '0.1.0',
  description: 'Counts the words in a text',
  sandboxable: true,
  setupDocs: 'Give it to an assistant:\n\n    tools: { my_plugin: {} }',
});

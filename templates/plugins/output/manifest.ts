import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'my_plugin',
  type: 'output',
  version: '0.1.0',
  description: 'A checklist, as the result of a task',
  setupDocs: 'Name it in a task:\n\n    output: my_plugin',
});

import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'my_plugin',
  type: 'integration',
  version: '0.1.0',
  description: 'Tells the model what another system knows about each sender',
  setupDocs: ({ publicUrl }) => `As an admin, PUT a note to ${publicUrl}/api/v1/plugins/my_plugin/note?sender=<id>`,
});

import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'notes',
  type: 'tool',
  version: '1.0.0',
  description: 'Lets an assistant keep notes about a person, across conversations',
  setupDocs: "Add `remember` to an assistant's `tools`.",
});

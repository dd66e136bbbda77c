import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'handover',
  type: 'tool',
  version: '1.0.0',
  description: 'Lets an assistant hand a conversation to a person',
  setupDocs: "Add `hand_over` to an assistant's `tools`. What it hands over shows in `switchboard inbox list`.",
});

import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'outputs',
  type: 'output',
  version: '1.0.0',
  description: 'The output types summary, decision, research and freeform',
});

import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'my_plugin',
  type: 'embedding',
  version: '0.1.0',
  description: 'Embeds a text by the runs of three letters in it',
  setupDocs:
    'Add it to the config:\n\n    providers:\n      mine: { plugin: my_plugin }\n    models:\n      embedding: mine:trigrams',
});

import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'my_plugin',
  type: 'llm',
  version: '0.1.0',
  description: 'A model that repeats what it is told',
  models: [{ id: 'echo', name: 'Echo', contextWindow: 32_000, prices: { input: 0, output: 0 } }],
  defaultModels: { main: 'echo' },
  setupDocs:
    'Add it to the config:\n\n    providers:\n      mine: { plugin: my_plugin }\n    models:\n      main: mine:echo',
});

import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'offline',
  type: 'llm',
  version: '1.0.0',
  description: 'A rule-based form filler that runs workflows with no key. It is not a language model.',
  // It is always available, so every provider that has a key must come before it.
  priority: 1000,
  models: [
    {
      id: 'rules',
      name: 'Rule-based form filler',
      contextWindow: 200_000,
      prices: { input: 0, output: 0 },
      capabilities: { vision: false },
    },
  ],
  defaultModels: { main: 'rules' },
  settingsFromEnvironment: () => ({}),
  setupDocs:
    'There is nothing to set up. Put `offline:rules` last in a list of models to keep forms working in an outage.',
});

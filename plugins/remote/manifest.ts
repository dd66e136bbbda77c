import { defineManifest } from 'switchboard/sdk';
import { apiKeyField, timeoutField } from '../_model-api/settings.ts';

const SHORTEST_TOKEN = 16;

export default defineManifest({
  name: 'remote',
  type: 'llm',
  version: '1.0.0',
  description: 'A provider in a process of its own, in any language, which connects by WebSocket',
  inEveryProcess: true,
  runsPackages: true,
  configSchema: {
    token: {
      type: 'string',
      secret: true,
      required: true,
      helpText: 'What the provider connects with. Make one with: openssl rand -hex 32',
    },
    api_key: { ...apiKeyField, helpText: 'Reaches the provider as providerConfig.apiKey.' },
    settings: { type: 'object', helpText: "Values for the provider's config fields." },
    secrets: { type: 'object', secret: true, helpText: 'Values for those of its fields that are passwords.' },
    timeout_seconds: { ...timeoutField, default: 120 },
    connect_seconds: {
      type: 'number',
      minimum: 0,
      maximum: 300,
      default: 15,
      helpText: 'How long after start-up a call waits for the provider to register.',
    },
  },
  checkSettings: ({ token }) =>
    typeof token === 'string' && token.length < SHORTEST_TOKEN
      ? [{ key: 'token', message: `This is under ${SHORTEST_TOKEN} characters`, fix: 'Use: openssl rand -hex 32' }]
      : [],
  unlistedModel: { contextWindow: 32_768 },
  setupDocs: ({ publicUrl }) => `Give each provider an entry, with a token of its own.

\`\`\`yaml
providers:
  my-llm: { plugin: remote, token: "\${MY_LLM_TOKEN}" }
models:
  main: my-llm:my-model
\`\`\`

It connects to ${publicUrl.replace(/^http/, 'ws')}/webhooks/plugins/remote/my-llm with the header
\`Authorization: Bearer <token>\`, and registers as \`my-llm\`. See docs/remote-providers.md.
`,
});

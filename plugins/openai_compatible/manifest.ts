import { defineManifest } from 'switchboard/sdk';
import { apiKeyField, baseUrlField, timeoutField } from '../_model-api/settings.ts';

export default defineManifest({
  name: 'openai_compatible',
  type: 'llm',
  version: '1.0.0',
  description: 'Any server that speaks Chat Completions, such as vLLM, llama.cpp or LM Studio',
  configSchema: {
    api_key: { ...apiKeyField, helpText: 'Left out: no key is sent.' },
    base_url: { ...baseUrlField, required: true, placeholder: 'http://127.0.0.1:8000/v1' },
    timeout_seconds: { ...timeoutField, default: 300 },
  },
  unlistedModel: { contextWindow: 32_768 },
  oauth: {},
  setupDocs: `Give the server's address, up to but not including \`/chat/completions\`, and any model name that it knows.

\`\`\`yaml
providers:
  local:
    plugin: openai_compatible
    base_url: http://127.0.0.1:8000/v1
models:
  main: local:my-model
\`\`\`

A model is taken to have a context of 32,768 tokens and no known price, unless \`custom_models\` describes it.
`,
});

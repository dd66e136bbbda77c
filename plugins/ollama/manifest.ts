import { defineManifest } from 'switchboard/sdk';
import { apiKeyField, baseUrlField, timeoutField } from '../_model-api/settings.ts';

export default defineManifest({
  name: 'ollama',
  type: 'llm',
  version: '1.0.0',
  description: 'Any model that an Ollama server runs',
  configSchema: {
    api_key: { ...apiKeyField, helpText: 'Only for a server behind a proxy that asks for one.' },
    base_url: { ...baseUrlField, default: 'http://127.0.0.1:11434/v1' },
    // A model may have to load first, and requests wait for each other.
    timeout_seconds: { ...timeoutField, default: 300 },
  },
  // Ollama's smallest default window. Assuming more would let it drop the start of a prompt without a word.
  unlistedModel: { contextWindow: 4096, maxOutputTokens: 1024, prices: { input: 0, output: 0 } },
  setupDocs: `Pull a model that can use tools, such as with \`ollama pull qwen3:8b\`.

Ollama's context is as small as 4,096 tokens by default, and Switchboard assumes that size. Start the server with
\`OLLAMA_CONTEXT_LENGTH=32768\`, and give the same number here:

\`\`\`yaml
providers:
  local: { plugin: ollama }
models:
  main: local:qwen3:8b
custom_models:
  - plugin_name: ollama
    model_id: qwen3:8b
    display_name: Qwen 3
    context_window: 32768
    input_price_per_mtok: 0
    output_price_per_mtok: 0
\`\`\`
`,
});

import { defineManifest, type ModelInfo } from 'switchboard/sdk';
import { apiKeyField, baseUrlField, timeoutField } from '../_model-api/settings.ts';

type Shape = Pick<ModelInfo, 'contextWindow' | 'maxOutputTokens' | 'capabilities'>;

const REASONING: Shape = { contextWindow: 400_000, maxOutputTokens: 128_000, capabilities: { thinking: 'effort' } };
const LARGE: Shape = { ...REASONING, contextWindow: 1_050_000 };
const PLAIN: Shape = { contextWindow: 1_047_576, maxOutputTokens: 32_768 };

const LONG_PROMPT = { aboveTokens: 272_000, inputFactor: 2, outputFactor: 1.5 };
/** These came before the surcharge for long prompts. */
const FLAT_PRICED = /^gpt-(4\.1|5)(-|$)/;

/** Before GPT-6, a token that is written to the cache costs the same as any other input. */
function model(id: string, name: string, shape: Shape, input: number, output: number, cacheRead: number): ModelInfo {
  const cacheWrite = id.startsWith('gpt-6') ? input * 1.25 : input;
  return {
    id,
    name,
    ...shape,
    prices: { input, output, cacheRead, cacheWrite, ...(!FLAT_PRICED.test(id) && { longPrompt: LONG_PROMPT }) },
  };
}

export default defineManifest({
  name: 'openai',
  type: 'llm',
  version: '1.0.0',
  description: "GPT models, through OpenAI's Responses API",
  priority: 20,
  configSchema: {
    api_key: { ...apiKeyField, required: true, placeholder: 'sk-…' },
    base_url: { ...baseUrlField, default: 'https://api.openai.com/v1' },
    timeout_seconds: { ...timeoutField, default: 120 },
  },
  models: [
    model('gpt-6-astra', 'GPT-6 Astra', REASONING, 10, 50, 1),
    model('gpt-6.1-sol', 'GPT-6.1 Sol', LARGE, 2, 10, 0.1),
    model('gpt-6.1-terra', 'GPT-6.1 Terra', REASONING, 1, 5, 0.05),
    model('gpt-6-luna', 'GPT-6 Luna', REASONING, 0.1, 0.5, 0.01),
    model('gpt-5.6-sol', 'GPT-5.6 Sol', REASONING, 4, 20, 0.4),
    model('gpt-5.5', 'GPT-5.5', REASONING, 5, 30, 0.5),
    model('gpt-5', 'GPT-5', REASONING, 1.25, 10, 0.125),
    model('gpt-5-mini', 'GPT-5 mini', REASONING, 0.25, 2, 0.025),
    model('gpt-5-nano', 'GPT-5 nano', REASONING, 0.05, 0.4, 0.005),
    model('gpt-4.1', 'GPT-4.1', PLAIN, 2, 8, 0.5),
  ],
  defaultModels: { main: 'gpt-6.1-sol', utility: 'gpt-5-mini' },
  oauth: {
    authorizeUrl: 'https://auth.openai.com/oauth/authorize',
    tokenUrl: 'https://auth.openai.com/oauth/token',
    redirectUri: 'http://localhost:1455/auth/callback',
    scopes: ['openid', 'profile', 'email', 'offline_access'],
    authorizeParams: { id_token_add_organizations: 'true', codex_cli_simplified_flow: 'true' },
    accountClaim: 'https://api.openai.com/auth.chatgpt_account_id',
    baseUrl: 'https://chatgpt.com/backend-api/codex',
    headers: { 'chatgpt-account-id': '{account}' },
  },
  settingsFromEnvironment({ OPENAI_API_KEY: api_key, OPENAI_BASE_URL: base_url }) {
    return api_key ? { api_key, ...(base_url && { base_url }) } : undefined;
  },
  setupDocs: `Create an API key on OpenAI's platform, and put it in \`OPENAI_API_KEY\`.
A config with no \`providers\` needs nothing more. To name the provider yourself:

\`\`\`yaml
providers:
  gpt:
    plugin: openai
    api_key: \${OPENAI_API_KEY}
\`\`\`

This plugin speaks only the Responses API. For a server that speaks Chat Completions, use \`openai_compatible\`.
`,
});

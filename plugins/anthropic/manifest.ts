import { defineManifest, type ModelInfo } from 'switchboard/sdk';
import { apiKeyField, baseUrlField, timeoutField } from '../_model-api/settings.ts';

type Shape = Pick<ModelInfo, 'contextWindow' | 'maxOutputTokens' | 'capabilities'>;

const LARGE: Shape = { contextWindow: 1_000_000, maxOutputTokens: 128_000, capabilities: { thinking: 'effort' } };
const EARLIER: Shape = { contextWindow: 200_000, maxOutputTokens: 64_000, capabilities: { thinking: 'effort' } };
const BUDGETED: Shape = { ...EARLIER, capabilities: { thinking: 'budget' } };

const SURCHARGES: Record<string, Partial<ModelInfo['prices']>> = {
  'claude-haiku-5-5': { longPrompt: { aboveTokens: 100_000, inputFactor: 5, outputFactor: 5 } },
};

function model(id: string, name: string, shape: Shape, input: number, output: number, cacheRead: number): ModelInfo {
  return { id, name, ...shape, prices: { input, output, cacheRead, cacheWrite: input * 1.25, ...SURCHARGES[id] } };
}

export default defineManifest({
  name: 'anthropic',
  type: 'llm',
  version: '1.0.0',
  description: "Claude models, through Anthropic's Messages API",
  priority: 10,
  configSchema: {
    api_key: { ...apiKeyField, required: true, placeholder: 'sk-ant-…' },
    base_url: { ...baseUrlField, default: 'https://api.anthropic.com' },
    timeout_seconds: { ...timeoutField, default: 120 },
  },
  models: [
    model('claude-fable-5-2', 'Claude Fable 5.2', LARGE, 8, 40, 0.2),
    model('claude-opus-5-5', 'Claude Opus 5.5', LARGE, 4, 20, 0.2),
    model('claude-sonnet-5-5', 'Claude Sonnet 5.5', LARGE, 2, 10, 0.1),
    model('claude-haiku-5-5', 'Claude Haiku 5.5', LARGE, 0.1, 0.5, 0.01),
    model('claude-fable-5-1', 'Claude Fable 5.1', EARLIER, 10, 50, 0.25),
    model('claude-opus-5', 'Claude Opus 5', EARLIER, 5, 25, 0.5),
    model('claude-sonnet-5', 'Claude Sonnet 5', EARLIER, 2, 10, 0.2),
    model('claude-opus-4-8', 'Claude Opus 4.8', EARLIER, 5, 25, 0.5),
    model('claude-opus-4-7', 'Claude Opus 4.7', EARLIER, 5, 25, 0.5),
    model('claude-opus-4-6', 'Claude Opus 4.6', EARLIER, 5, 25, 0.5),
    model('claude-sonnet-4-6', 'Claude Sonnet 4.6', EARLIER, 3, 15, 0.3),
    model('claude-haiku-4-5', 'Claude Haiku 4.5', BUDGETED, 1, 5, 0.1),
  ],
  defaultModels: { main: 'claude-sonnet-5-5', utility: 'claude-haiku-5-5' },
  oauth: {
    authorizeUrl: 'https://claude.ai/oauth/authorize',
    tokenUrl: 'https://platform.claude.com/v1/oauth/token',
    redirectUri: 'http://localhost:53692/callback',
    scopes: [
      'org:create_api_key',
      'user:profile',
      'user:inference',
      'user:sessions:claude_code',
      'user:mcp_servers',
      'user:file_upload',
    ],
    stateIsVerifier: true,
    tokenFormat: 'json',
    accountClaim: 'account.email_address',
    headers: { 'anthropic-beta': 'oauth-2025-04-20' },
  },
  settingsFromEnvironment({ ANTHROPIC_API_KEY: api_key, ANTHROPIC_BASE_URL: base_url }) {
    return api_key ? { api_key, ...(base_url && { base_url }) } : undefined;
  },
  setupDocs: `Create an API key in Anthropic's console, and put it in \`ANTHROPIC_API_KEY\`.
A config with no \`providers\` needs nothing more. To name the provider yourself:

\`\`\`yaml
providers:
  claude:
    plugin: anthropic
    api_key: \${ANTHROPIC_API_KEY}
\`\`\`
`,
});

import type { Config } from '../config/config.ts';
import type { Instances } from '../host/instances.ts';
import { attempt } from '../models/attempt.ts';
import { oauthSignIns, type Vault } from '../models/oauth/oauth-sign-in.ts';
import { type ModelRef, type ProviderConfig, referenceTo } from '../models/tiers.ts';
import { type WayParts, waysTo } from '../models/ways.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { ModelRequest } from '../sdk/provider.ts';
import type { SignIn } from '../sdk/sign-in.ts';
import type { Check } from './outcome.ts';

/** A local model may have to be loaded first. */
const TIMEOUT_MS = 90_000;

/** Some vendors refuse a lower limit than this, and a turn is the one purpose that every provider serves. */
const SMALLEST_CALL = {
  system: 'Answer in one word.',
  messages: [{ role: 'user', content: [{ type: 'text', text: 'Say OK.' }] }],
  tools: [],
  maxTokens: 16,
  purpose: 'turn',
} satisfies Partial<ModelRequest>;

/** One call to each model by each way to it, past the router, whose failover would hide what is wrong. */
export function modelChecks(config: Config, instances: Instances, vault: Vault | undefined): Check[] {
  const { providers, assistants, embedding } = config;
  const parts: WayParts = {
    configs: providers,
    findProvider: (id) => instances.providers.get(id),
    findSignIn: vault ? oauthSignIns(providers, vault) : () => undefined,
  };
  const refs = [...assistants.values()].flatMap(({ models }) => [...models.main, ...models.utility]);
  const checks = [...new Map(refs.map((ref) => [referenceTo(ref), ref])).values()].map((ref) => modelCheck(ref, parts));

  if (embedding) {
    checks.push({
      name: `embedding model ${embedding.provider.id}:${embedding.model}`,
      fix: `Check models.embedding and providers.${embedding.provider.id}.`,
      timeoutMs: TIMEOUT_MS,
      async run(signal) {
        const [vector] = (await instances.embeddingModel(config)?.embed(['OK'], 'document', signal)) ?? [];
        return `It gave a vector of ${vector?.length} numbers`;
      },
    });
  }
  for (const provider of providers.values()) {
    const signIn = parts.findSignIn(provider.id) ?? parts.findProvider(provider.id)?.signIn;
    if (signIn) checks.push(signInCheck(provider, signIn));
  }
  return checks;
}

const modelCheck = (ref: ModelRef, parts: WayParts): Check => ({
  name: `model ${referenceTo(ref)}`,
  fix: `Check the model's name, and providers.${ref.provider}.`,
  timeoutMs: TIMEOUT_MS,
  async run(signal) {
    const answers = (await waysTo(ref, parts)).map(async ({ provider, ref: { model, account } }) => {
      const { error, latencyMs } = await attempt(provider, { ...SMALLEST_CALL, model, signal }, { tokens: 20 });
      const as = account ? ` as ${account}` : '';
      // A model that thinks first spends so few tokens on that alone, which proves as much.
      if (!error || error.code === 'empty_answer') return `It answered${as} in ${latencyMs} ms`;
      throw account ? new SwitchboardError(error.code, `As ${account}: ${error.message}`, error) : error;
    });
    return (await Promise.all(answers)).join('. ');
  },
});

const signInCheck = ({ id, settings }: ProviderConfig, signIn: SignIn): Check => ({
  name: `provider ${id}: sign-in`,
  fix: `Run: switchboard providers login ${id}`,
  async run() {
    const status = await signIn.status();
    if (!status) return { skipped: 'It cannot tell now whether it is signed in' };
    const { signedIn, account, detail } = status;
    if (signedIn) return `Signed in${account ? ` as ${account}` : ''}`;
    if (settings.api_key && !detail) return { skipped: 'Nobody has signed in, so the API key is used' };
    throw new SwitchboardError('signed_out', detail ?? 'Nobody has signed in');
  },
});

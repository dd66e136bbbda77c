import { SwitchboardError } from '../sdk/errors.ts';
import type { SignIn } from '../sdk/sign-in.ts';
import { suggest } from '../text/suggest.ts';
import type { ProviderConfig } from './tiers.ts';

const MAX_PASTE_LENGTH = 16_384;

export type ProviderStatus = Awaited<ReturnType<ProviderAccounts['status']>>;

/** The providers as an admin sees them, each with its sign-in if it has one. */
export class ProviderAccounts {
  readonly #providers: ReadonlyMap<string, ProviderConfig>;
  readonly #findSignIn: (id: string) => SignIn | undefined;

  constructor(providers: ReadonlyMap<string, ProviderConfig>, findSignIn: (id: string) => SignIn | undefined) {
    this.#providers = providers;
    this.#findSignIn = findSignIn;
  }

  list(): Promise<ProviderStatus[]> {
    return Promise.all([...this.#providers.keys()].map((id) => this.status(id)));
  }

  async status(id: string) {
    const { plugin, settings } = this.#provider(id);
    const status = await this.#findSignIn(id)?.status();
    return {
      id,
      plugin: plugin.manifest.name,
      has_api_key: Boolean(settings.api_key),
      /** Null: it has no sign-in. */
      signed_in: status?.signedIn ?? null,
      account: status?.account ?? null,
      expires_at: status?.expiresAt ?? null,
      detail: status?.detail ?? null,
    };
  }

  async begin(id: string) {
    const signIn = this.#signIn(id);
    const page = await signIn.begin();
    return { url: page?.url ?? null, expires_at: page?.expiresAt ?? null, paste: page?.paste ?? false };
  }

  async complete(id: string, pasted: string): Promise<ProviderStatus> {
    const signIn = this.#signIn(id);
    if (!signIn.complete) throw new SwitchboardError('invalid_request', `Nothing is pasted to sign in to "${id}"`);
    if (pasted.length > MAX_PASTE_LENGTH) {
      throw new SwitchboardError('too_large', `The address is longer than ${MAX_PASTE_LENGTH} characters`);
    }
    await signIn.complete(pasted);
    return this.status(id);
  }

  async logout(id: string): Promise<ProviderStatus> {
    await this.#signIn(id).logout();
    return this.status(id);
  }

  #provider(id: string): ProviderConfig {
    const provider = this.#providers.get(id);
    if (provider) return provider;
    throw new SwitchboardError('not_found', `There is no provider "${id}"`, {
      hint: suggest(id, this.#providers.keys(), 'Add it under "providers".'),
    });
  }

  #signIn(id: string): SignIn {
    const { manifest } = this.#provider(id).plugin;
    const signIn = this.#findSignIn(id);
    if (signIn) return signIn;
    throw new SwitchboardError('invalid_request', `The provider "${id}" has no sign-in`, {
      hint:
        manifest.type === 'llm' && manifest.oauth
          ? 'Add "oauth: { client_id: … }" to its settings.'
          : `The ${manifest.name} plugin does not offer one.`,
    });
  }
}

import { isDeepStrictEqual } from 'node:util';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { ModelRequest, ModelResponse, Provider } from '../../sdk/provider.ts';
import type { SignIn, SignInStatus } from '../../sdk/sign-in.ts';
import { addPendingSignIn, forgetSignIn, takePendingSignIn } from '../../store/credentials/provider-tokens.ts';
import { seal, unseal } from '../../store/credentials/seal.ts';
import { deriveKey } from '../../store/credentials/secrets.ts';
import type { ProviderConfig } from '../tiers.ts';
import { newConsent, readRedirect } from './consent.ts';
import type { OAuthSettings } from './settings.ts';
import { requestTokens, type Tokens } from './token-endpoint.ts';
import { type OAuthParts, TokenKeeper } from './token-keeper.ts';

const PENDING_MS = 15 * 60_000;
const PENDING_LABEL = 'pending';

const beginAgain = (message: string) =>
  new SwitchboardError('invalid_request', message, { hint: 'Begin the sign-in again.' });

const isUnauthorized = (error: unknown): error is SwitchboardError =>
  error instanceof SwitchboardError && error.code === 'unauthorized';

/** Where sign-ins are kept, and the deployment's key. */
export type Vault = Omit<OAuthParts, 'key'> & { masterKey: string };

/** Finds the sign-in of a provider that has `oauth` settings. It is made anew when they change. */
export function oauthSignIns(
  providers: ReadonlyMap<string, ProviderConfig>,
  { masterKey, ...given }: Vault,
): (id: string) => OAuthSignIn | undefined {
  const parts = { ...given, key: deriveKey(masterKey, 'oauth') };
  const made = new Map<string, { oauth: OAuthSettings; signIn: OAuthSignIn }>();
  return (id) => {
    const oauth = providers.get(id)?.oauth;
    if (!oauth) return undefined;
    const known = made.get(id);
    const signIn = known && isDeepStrictEqual(known.oauth, oauth) ? known.signIn : new OAuthSignIn(id, oauth, parts);
    made.set(id, { oauth, signIn });
    return signIn;
  };
}

/** The paste flow. All of its state is in the store, so each step may be taken by a different process. */
export class OAuthSignIn implements SignIn {
  readonly #provider: string;
  readonly #settings: OAuthSettings;
  readonly #parts: OAuthParts;
  readonly #keeper: TokenKeeper;

  constructor(provider: string, settings: OAuthSettings, parts: OAuthParts) {
    this.#provider = provider;
    this.#settings = settings;
    this.#parts = parts;
    this.#keeper = new TokenKeeper(provider, settings, parts);
  }

  async status(): Promise<SignInStatus> {
    const { tokens, lapsed } = await this.#keeper.read();
    if (!tokens) return { signedIn: false, detail: lapsed };
    const { account, expiresAt, refreshToken } = tokens;
    if (!refreshToken && expiresAt && expiresAt <= Date.now()) {
      return { signedIn: false, detail: 'The token has run out, and the server gave no refresh token' };
    }
    return { signedIn: true, account, expiresAt: expiresAt ? new Date(expiresAt) : undefined };
  }

  async begin(): Promise<{ url: string; expiresAt: Date; paste: boolean }> {
    const { db, key } = this.#parts;
    const { url, state, verifier } = newConsent(this.#settings);
    const sealed = seal(key, PENDING_LABEL, verifier);
    const expiresAt = await addPendingSignIn(db, { provider: this.#provider, state, sealed, lifeMs: PENDING_MS });
    return { url, expiresAt, paste: true };
  }

  async complete(pasted: string): Promise<void> {
    const { db, key, mask } = this.#parts;
    const { code, state } = readRedirect(pasted);
    const pending = await takePendingSignIn(db, this.#provider, state);
    if (!pending) throw beginAgain('The state in that address matches no sign-in that is waiting. Each works once');
    if (pending.hasExpired) throw beginAgain('That sign-in has expired: one lasts 15 minutes');
    const verifier = unseal(key, PENDING_LABEL, pending.sealed);
    if (!verifier) throw beginAgain('That sign-in was begun with another encryption key');

    const tokens = await requestTokens(this.#settings, {
      grant_type: 'authorization_code',
      code,
      redirect_uri: this.#settings.redirectUri,
      code_verifier: verifier,
      ...(this.#settings.stateIsVerifier && { state }),
    }).catch((error) => {
      throw beginAgain(mask.describe(error));
    });
    await this.#keeper.keep(tokens);
  }

  logout(): Promise<void> {
    return forgetSignIn(this.#parts.db, this.#provider);
  }

  /** The provider, with each request made as the account. A token that is refused early is renewed, once. */
  signing(provider: Provider): Provider {
    return {
      calculateCost: provider.calculateCost?.bind(provider),
      createMessage: async (request) => {
        const tokens = await this.#keeper.fresh();
        let hasWritten = false;
        const onText = (text: string) => {
          hasWritten = true;
          request.onText?.(text);
        };
        try {
          return await this.#ask(provider, { ...request, onText: request.onText && onText }, tokens);
        } catch (error) {
          if (!isUnauthorized(error) || hasWritten || !tokens.refreshToken) throw error;
          return this.#ask(provider, request, await this.#keeper.fresh(tokens));
        }
      },
    };
  }

  async #ask(provider: Provider, request: ModelRequest, { accessToken, account = '' }: Tokens): Promise<ModelResponse> {
    const { baseUrl, headers: templates = {} } = this.#settings;
    const fitForHeader = account.replace(/[^ -~]+/g, (run) => encodeURIComponent(run.toWellFormed()));
    const headers = Object.entries(templates)
      .map(([name, value]) => [name, value.replaceAll('{account}', () => fitForHeader)])
      .filter(([, value]) => value);
    try {
      const oauth = { accessToken, baseUrl, headers: Object.fromEntries(headers) };
      return await provider.createMessage({ ...request, oauth });
    } catch (error) {
      if (!isUnauthorized(error)) throw error;
      throw new SwitchboardError(error.code, error.message, {
        hint: `Check that the account may use this model, or run: switchboard providers login ${this.#provider}`,
      });
    }
  }
}

import type { Provider } from '../sdk/provider.ts';
import type { OAuthSignIn } from './oauth/oauth-sign-in.ts';
import type { ModelRef, ProviderConfig } from './tiers.ts';

/** A model with the credentials to reach it by. Each way has its own rate budget and its own breaker. */
export interface Way {
  ref: ModelRef;
  provider: Provider | undefined;
  /** The same model can be had by its API key, so this way is not worth waiting for. */
  keyFollows?: boolean;
}

export interface WayParts {
  configs: ReadonlyMap<string, ProviderConfig>;
  findSignIn(id: string): OAuthSignIn | undefined;
  findProvider(id: string): Provider | undefined;
}

/** OAuth first, then the API key. With neither to be had, the one way fails with advice to sign in. */
export async function waysTo(ref: ModelRef, { configs, findSignIn, findProvider }: WayParts): Promise<Way[]> {
  const provider = findProvider(ref.provider);
  const signIn = findSignIn(ref.provider);
  const byKey = { ref, provider };
  if (!signIn || !provider) return [byKey];

  const { signedIn, account = 'its OAuth account' } = await signIn.status();
  const byOAuth = { ref: { ...ref, account }, provider: signIn.signing(provider) };
  if (!configs.get(ref.provider)?.settings.api_key) return [byOAuth];
  return signedIn ? [{ ...byOAuth, keyFollows: true }, byKey] : [byKey];
}

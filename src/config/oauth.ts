import { z } from 'zod';
import type { SecretMask } from '../log/secret-mask.ts';
import type { OAuthSettings } from '../models/oauth/settings.ts';
import { isRecord } from '../sdk/json.ts';
import type { OAuthDefaults } from '../sdk/oauth.ts';
import { checkShape } from '../yaml/check-shape.ts';
import type { Place } from '../yaml/place.ts';
import { dictionary, flag, list, mapping, matching, text, url } from '../yaml/shapes.ts';

const SECRET_HEADER = /auth|key|token|secret|cookie/i;

const address = url('https', 'http');

export const oauthSchema = mapping({
  client_id: text,
  client_secret: text.optional(),
  authorize_url: address.optional(),
  token_url: address.optional(),
  redirect_uri: address.optional(),
  scopes: list(text).optional(),
  authorize_params: dictionary(text).optional(),
  state_is_verifier: flag.optional(),
  token_format: z.enum(['form', 'json']).optional(),
  account_claim: text.optional(),
  base_url: address.optional(),
  headers: dictionary(
    matching(/^[ -~]*$/, 'A header cannot carry this. Use plain ASCII, on one line.'),
    matching(/^[\w-]+$/, 'This is not the name of a header. Use letters, digits and "-".'),
  ).optional(),
});

/** A provider's `oauth` mapping, over the defaults of its plugin. */
export function resolveOAuth(
  written: unknown,
  defaults: OAuthDefaults,
  { place, mask }: { place: Place; mask: SecretMask },
): OAuthSettings | undefined {
  const filled = isRecord(written)
    ? Object.fromEntries(Object.entries(written).filter(([, value]) => value !== ''))
    : written;
  const own = checkShape(oauthSchema, filled, place);
  if (!own) return undefined;
  const headers = Object.entries(own.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value] as const);
  mask.add(own.client_secret);
  for (const [name, value] of headers) if (SECRET_HEADER.test(name)) mask.add(value);

  const needed = (key: 'authorize_url' | 'token_url' | 'redirect_uri', byDefault: string | undefined) =>
    own[key] ?? byDefault ?? place.at(key).missing('The plugin has no default for it.');
  const authorizeUrl = needed('authorize_url', defaults.authorizeUrl);
  const tokenUrl = needed('token_url', defaults.tokenUrl);
  const redirectUri = needed('redirect_uri', defaults.redirectUri);
  if (!authorizeUrl || !tokenUrl || !redirectUri) return undefined;
  return {
    clientId: own.client_id,
    clientSecret: own.client_secret,
    authorizeUrl,
    tokenUrl,
    redirectUri,
    scopes: own.scopes ?? defaults.scopes,
    authorizeParams: own.authorize_params ?? defaults.authorizeParams,
    stateIsVerifier: own.state_is_verifier ?? defaults.stateIsVerifier,
    tokenFormat: own.token_format ?? defaults.tokenFormat,
    accountClaim: own.account_claim ?? defaults.accountClaim,
    // Another server's tokens must not go to the vendor by default.
    baseUrl: own.base_url ?? (tokenUrl === defaults.tokenUrl ? defaults.baseUrl : undefined),
    headers: { ...defaults.headers, ...Object.fromEntries(headers) },
  };
}

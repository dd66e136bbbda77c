import * as oidc from 'openid-client';
import { defineAuthenticator, describeError, type SettingsOf, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import type manifest from './manifest.ts';

const TIMEOUT_SECONDS = 8;

const memoSchema = z.object({ verifier: z.string(), nonce: z.string() });
const personSchema = z.object({
  sub: z.string(),
  name: z.string().optional(),
  email: z.string().optional(),
  email_verified: z.unknown().optional(),
});

export default defineAuthenticator<SettingsOf<typeof manifest>>(({ settings }) => {
  const issuer = new URL(settings.issuer);
  let known: oidc.Configuration | undefined;
  /** Asked at the first sign-in, so that a provider which is down does not hold up start. */
  const provider = async () => {
    const execute = issuer.protocol === 'http:' ? [oidc.allowInsecureRequests] : [];
    known ??= await oidc.discovery(issuer, settings.client_id, settings.client_secret, undefined, {
      execute,
      timeout: TIMEOUT_SECONDS,
    });
    return known;
  };

  const discover = async () => {
    const found = await provider().catch((cause) => {
      const reason = describeError(cause instanceof TypeError ? (cause.cause ?? cause) : cause);
      throw new SwitchboardError('unavailable', `Discovery failed: ${reason}`, {
        hint: 'Set issuer to exactly the "issuer" that the provider gives at /.well-known/openid-configuration.',
      });
    });
    return `Found ${found.serverMetadata().issuer}. Only a sign-in can try client_id and client_secret`;
  };

  return {
    doctorChecks: () => [{ name: 'discovery', run: discover }],

    async begin({ callbackUrl, state }) {
      const memo = { verifier: oidc.randomPKCECodeVerifier(), nonce: oidc.randomNonce() };
      const url = oidc.buildAuthorizationUrl(await provider(), {
        redirect_uri: callbackUrl,
        scope: 'openid email profile',
        state,
        nonce: memo.nonce,
        code_challenge: await oidc.calculatePKCECodeChallenge(memo.verifier),
        code_challenge_method: 'S256',
      });
      return { redirectUrl: url.href, memo };
    },

    async complete({ callbackUrl, state, memo, request }) {
      const { verifier, nonce } = memoSchema.parse(memo);
      const checks = { pkceCodeVerifier: verifier, expectedState: state, expectedNonce: nonce };
      const tokens = await oidc.authorizationCodeGrant(
        await provider(),
        new URL(`${callbackUrl}?${request.query}`),
        checks,
      );
      let person = personSchema.parse(tokens.claims());
      if (!person.email && !settings.admins.includes(`sub:${person.sub}`)) {
        person = personSchema.parse(await oidc.fetchUserInfo(await provider(), tokens.access_token, person.sub));
      }

      // At many providers anyone can type any address into their profile.
      const email = person.email_verified === true ? person.email?.toLowerCase() : undefined;
      const isListed = (entry: string) =>
        entry === `sub:${person.sub}` || (email && [email, email.replace(/^.*@/, '*@')].includes(entry.toLowerCase()));
      if (!settings.admins.some(isListed)) {
        throw new SwitchboardError('unauthorized', `${email ?? `sub:${person.sub}`} is not among the admins`);
      }
      return { id: email ?? `sub:${person.sub}`, name: person.name };
    },
  };
});

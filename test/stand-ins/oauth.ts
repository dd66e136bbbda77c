import { randomUUID } from 'node:crypto';
import { OAuth2Server } from 'oauth2-mock-server';
import { onTestFinished } from 'vitest';

/** `oauth2-mock-server`, which checks PKCE, made to rotate its refresh tokens and to refuse one that has been used. */
export async function startOAuth() {
  const server = new OAuth2Server();
  await server.issuer.keys.generate('ES256');
  await server.start(0, '127.0.0.1');
  onTestFinished(() => server.stop());
  const url = `http://127.0.0.1:${server.address().port}`;

  const oauth = {
    settings: { client_id: 'our-own-client', authorize_url: `${url}/authorize`, token_url: `${url}/token` },
    /** The life of the next access tokens. */
    lifeSeconds: 3600,
    /** While set, the token endpoint answers with this status. */
    failWith: undefined as number | undefined,
    /** Take one out to revoke it. */
    accessTokens: new Set<string>(),
    refreshTokens: new Set<string>(),
    issued: [] as string[],
    grants: [] as Record<string, unknown>[],
    /** Plays the browser, and gives the address on which it ends. */
    consent: async (page: string) => String((await fetch(page, { redirect: 'manual' })).headers.get('location')),
  };
  server.service.on('beforeTokenSigning', ({ payload }) => {
    Object.assign(payload, { jti: randomUUID(), 'https://api.openai.com/auth': { chatgpt_account_id: 'account-7' } });
  });
  server.service.on('beforeResponse', (response, { body, headers }) => {
    oauth.grants.push({ ...body, format: headers['content-type'] });
    if (oauth.failWith) return Object.assign(response, { statusCode: oauth.failWith, body: { error: 'server_error' } });
    if (body.grant_type === 'refresh_token' && !oauth.refreshTokens.delete(body.refresh_token)) {
      const error_description = `${body.refresh_token} is not known`;
      return Object.assign(response, { statusCode: 400, body: { error: 'invalid_grant', error_description } });
    }
    const { access_token, refresh_token, id_token } = response.body;
    oauth.accessTokens.add(access_token);
    oauth.refreshTokens.add(refresh_token);
    oauth.issued.push(access_token, refresh_token, id_token);
    return Object.assign(response.body, {
      expires_in: oauth.lifeSeconds,
      account: { email_address: 'ann@example.com' },
    });
  });
  return oauth;
}

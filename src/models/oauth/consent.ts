import { createHash, randomBytes } from 'node:crypto';
import { SwitchboardError } from '../../sdk/errors.ts';
import { excerpt } from '../../text/clip.ts';
import type { OAuthSettings } from './settings.ts';

// The browser's half of the authorization code flow, with PKCE.

const unguessable = () => randomBytes(32).toString('base64url');

export function newConsent(settings: OAuthSettings): { url: string; state: string; verifier: string } {
  const verifier = unguessable();
  const state = settings.stateIsVerifier ? verifier : unguessable();
  const query = {
    ...settings.authorizeParams,
    response_type: 'code',
    client_id: settings.clientId,
    redirect_uri: settings.redirectUri,
    ...(settings.scopes?.length && { scope: settings.scopes.join(' ') }),
    code_challenge: createHash('sha256').update(verifier).digest('base64url'),
    code_challenge_method: 'S256',
    state,
  };
  const url = new URL(settings.authorizeUrl);
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
  return { url: url.href, state, verifier };
}

/** Takes the address on which the browser ended, however it was wrapped or quoted, or the `code#state` that some pages show. */
export function readRedirect(pasted: string): { code: string; state: string } {
  const text = pasted.replace(/\s+/g, '').replace(/^["'<]+|["'>]+$/g, '');
  const [, shownCode, shownState] = /^([^?#=]+)#([\w-]+)$/.exec(text) ?? [];
  if (shownCode && shownState) return { code: shownCode, state: shownState };

  const query = new URLSearchParams(text.slice(text.indexOf('?') + 1).replace(/#.*/, ''));
  const refusal = query.get('error');
  if (refusal) {
    const reason = excerpt(query.get('error_description') ?? refusal, 300);
    throw new SwitchboardError('invalid_request', `The sign-in was refused: ${reason}`, {
      hint: 'Begin again, and allow access.',
    });
  }
  const [code, state] = [query.get('code'), query.get('state')];
  if (code && state && !query.has('code_challenge')) return { code, state };
  throw new SwitchboardError('invalid_request', 'That is not the address on which a sign-in ended', {
    hint: 'Sign in first, then copy all of the address bar, with its "code" and "state".',
  });
}

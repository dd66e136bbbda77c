import type { FastifyRequest } from 'fastify';
import type { Hooks } from '../registry/hooks.ts';
import type { Authenticator } from '../sdk/authenticator.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { AdminIdentity } from '../sdk/hooks.ts';
import { findSession, type Session } from '../store/credentials/sessions.ts';
import type { Database } from '../store/database.ts';
import { readCookie } from './cookies.ts';
import type { TokenGate } from './token-gate.ts';

export const SESSION_COOKIE = 'switchboard_session';
export const TOKEN_ADMIN: Session = { method: 'token', identity: { id: 'admin' } };

export interface AdminParts {
  db: Database;
  hooks: Hooks;
  tokenGate: TokenGate;
  authenticators: ReadonlyMap<string, Authenticator>;
  publicUrl(): string;
}

/** Who is asking, by the admin token or by a session. Throws if it is nobody. */
export async function adminOf(
  request: FastifyRequest,
  { db, hooks, tokenGate, authenticators, publicUrl }: AdminParts,
): Promise<Session> {
  const [, bearer] = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '') ?? [];
  if (bearer && tokenGate.opens(request, bearer)) return admit(TOKEN_ADMIN, hooks);

  const cookie = bearer ? undefined : readCookie(request, SESSION_COOKIE);
  const session = cookie ? await findSession(db, cookie) : undefined;
  const byToken = session?.method === tokenGate.sessionMethod;
  // Turning a way of signing in off ends its sessions, as does changing the token.
  if (!session || !(byToken || authenticators.has(session.method))) {
    throw new SwitchboardError('unauthorized', 'This needs the admin token', {
      hint: 'Send "Authorization: Bearer <token>".',
    });
  }
  refuseForgery(request);
  // A browser can add no header to a WebSocket, but it always says which site is opening one.
  if (request.headers.upgrade && !isOwnOrigin(request, publicUrl())) {
    throw new SwitchboardError('not_allowed', "A session can open a socket only from the gateway's own pages");
  }
  return byToken ? { ...session, method: TOKEN_ADMIN.method } : session;
}

/** Another site can make a browser send our cookie, but not this header. */
export function refuseForgery({ method, headers }: FastifyRequest): void {
  if (!['GET', 'HEAD'].includes(method) && !headers['x-requested-with']) {
    throw new SwitchboardError('not_allowed', 'A request that changes something needs the header X-Requested-With');
  }
}

function isOwnOrigin({ headers: { origin = '', host } }: FastifyRequest, publicUrl: string): boolean {
  return origin === new URL(publicUrl).origin || (URL.canParse(origin) && new URL(origin).host === host);
}

/** Puts someone who has proved who they are to the hooks. */
export async function admit(session: Session, hooks: Hooks): Promise<Session> {
  const { method, identity, veto } = await hooks.decide('before_user_authentication', session);
  if (veto) throw new SwitchboardError('unauthorized', `Refused by ${veto}`);
  await hooks.notify('after_user_authentication', { method, identity });
  return { method, identity };
}

const identities = new WeakMap<FastifyRequest, AdminIdentity>();

export function requireAdmin(parts: AdminParts): (request: FastifyRequest) => Promise<void> {
  return async (request) => void identities.set(request, (await adminOf(request, parts)).identity);
}

/** Who made a request that has passed `requireAdmin`. */
export function signedIn(request: FastifyRequest): AdminIdentity {
  const identity = identities.get(request);
  if (!identity) throw new SwitchboardError('unauthorized', 'Nobody is signed in');
  return identity;
}

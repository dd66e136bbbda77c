import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { describeError, SwitchboardError } from '../../sdk/errors.ts';
import {
  closeSession,
  openSession,
  SESSION_MS,
  type Session,
  spendSignInCode,
} from '../../store/credentials/sessions.ts';
import { type AdminParts, adminOf, admit, refuseForgery, SESSION_COOKIE, TOKEN_ADMIN } from '../admins.ts';
import { readCookie, setCookie } from '../cookies.ts';
import { endpoint } from '../endpoint.ts';
import { parseRequest } from '../errors.ts';

const REFUSAL_COOKIE = 'switchboard_refusal';
const REFUSAL_MS = 30_000;
const LONGEST_REFUSAL = 500;
const LARGEST_PROOF_BYTES = 16_384;

const proofBody = z.union([z.strictObject({ token: z.string() }), z.strictObject({ code: z.string() })], {
  error: 'Expected { "token" } or { "code" }',
});
export const identitySchema = z.object({ id: z.string().min(1), name: z.string().optional() });
export const meAnswer = z.object({ method: z.string(), identity: identitySchema });
export const waysAnswer = z.object({ methods: z.array(z.string()), refusal: z.string() });

/** A browser's session: beginning one with the admin token or a once-only code, and ending any. */
export function sessionRoutes(app: FastifyInstance, parts: AdminParts): void {
  const { db, hooks, tokenGate, authenticators, publicUrl } = parts;
  const expired = () => ({ maxAgeMs: 0, publicUrl: publicUrl() });

  app.get('/auth/methods', async (request, reply): Promise<z.input<typeof waysAnswer>> => {
    const refusal = Buffer.from(readCookie(request, REFUSAL_COOKIE) ?? '', 'base64url').toString();
    if (refusal) setCookie(reply, REFUSAL_COOKIE, '', expired());
    return { methods: [...authenticators.keys()], refusal };
  });

  app.post('/auth/session', { bodyLimit: LARGEST_PROOF_BYTES }, async (request, reply) => {
    refuseForgery(request);
    const proof = parseRequest(proofBody, request.body);
    if ('token' in proof && !tokenGate.opens(request, proof.token)) {
      throw new SwitchboardError('unauthorized', 'That is not the admin token');
    }
    if ('code' in proof && !(await spendSignInCode(db, proof.code))) {
      throw new SwitchboardError('unauthorized', 'This sign-in link has been used, or is too old');
    }
    const { identity } = await admit(TOKEN_ADMIN, hooks);
    await beginSession(reply, { method: tokenGate.sessionMethod, identity }, parts);
    return reply.code(204).send();
  });

  endpoint(app, 'GET /api/v1/me', { summary: 'Show who is signed in', response: meAnswer }, ({ request }) =>
    adminOf(request, parts),
  );

  app.post('/auth/logout', async (request, reply) => {
    const { identity } = await adminOf(request, parts);
    const { veto } = await hooks.decide('before_user_logout', { identity });
    if (veto) throw new SwitchboardError('not_allowed', `Refused by ${veto}`);
    await closeSession(db, readCookie(request, SESSION_COOKIE) ?? '');
    setCookie(reply, SESSION_COOKIE, '', expired());
    await hooks.notify('after_user_logout', { identity });
    return reply.code(204).send();
  });
}

export async function beginSession(
  reply: FastifyReply,
  session: Session,
  { db, publicUrl }: AdminParts,
): Promise<void> {
  setCookie(reply, SESSION_COOKIE, await openSession(db, session), { maxAgeMs: SESSION_MS, publicUrl: publicUrl() });
}

/**
 * An error handler that sends a browser back to the sign-in page, to read there why it was refused.
 * The reason travels in a cookie, since anyone could write one into a link.
 */
export function showRefusal({ publicUrl }: AdminParts) {
  return (error: unknown, request: FastifyRequest, reply: FastifyReply): void => {
    const isRefusal = error instanceof SwitchboardError && error.code === 'unauthorized';
    if (!isRefusal || !request.headers.accept?.includes('text/html')) throw error;
    const reason = Buffer.from(describeError(error).slice(0, LONGEST_REFUSAL)).toString('base64url');
    setCookie(reply, REFUSAL_COOKIE, reason, { maxAgeMs: REFUSAL_MS, publicUrl: publicUrl() });
    reply.redirect(`${publicUrl()}/`);
  };
}

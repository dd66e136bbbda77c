import { randomBytes } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { SecretMask } from '../../log/secret-mask.ts';
import { isToken } from '../../net/tokens.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import { seal, unseal } from '../../store/credentials/seal.ts';
import { withDeadline } from '../../time/deadline.ts';
import { type AdminParts, admit } from '../admins.ts';
import { readCookie, setCookie } from '../cookies.ts';
import { webhookRequest } from '../raw-body.ts';
import { beginSession, identitySchema, showRefusal } from './sessions.ts';

const ATTEMPT_COOKIE = 'switchboard_sign_in';
const ATTEMPT_MS = 600_000;
const PLUGIN_TIMEOUT_MS = 20_000;

const attemptSchema = z.object({ state: z.string(), memo: z.json().optional(), expiresAt: z.number() });

export interface SignInParts extends AdminParts {
  signInKey: Buffer;
  mask: SecretMask;
}

/** Sign-in by an authentication plugin. An attempt lives in a sealed cookie, so strangers can make us store nothing. */
export function signInRoutes(app: FastifyInstance, parts: SignInParts): void {
  const { hooks, authenticators, signInKey, mask, publicUrl } = parts;
  const lasting = (maxAgeMs: number) => ({ maxAgeMs, publicUrl: publicUrl() });
  const options = { errorHandler: showRefusal(parts) };
  const wayOf = (method: string) => {
    const authenticator = authenticators.get(method);
    if (!authenticator) throw new SwitchboardError('not_found', 'There is no such way to sign in');
    return { authenticator, callbackUrl: `${publicUrl()}/auth/${method}/callback` };
  };
  /** Whatever goes wrong in a plugin, nobody is let in. */
  const ask = <T>(method: string, during: string, work: () => Promise<T>) =>
    withDeadline(work, { timeoutMs: PLUGIN_TIMEOUT_MS, timeoutError: () => new Error('It did not answer') }).catch(
      async (error) => {
        if (error instanceof SwitchboardError && error.code === 'unauthorized') {
          throw new SwitchboardError('unauthorized', mask.describe(error));
        }
        await hooks.pluginFailed(method, during, error);
        throw new SwitchboardError('unauthorized', 'Signing in failed', { hint: "The gateway's log says why." });
      },
    );

  app.get<{ Params: { method: string } }>('/auth/:method/login', options, async ({ params: { method } }, reply) => {
    const { authenticator, callbackUrl } = wayOf(method);
    const state = randomBytes(24).toString('base64url');
    const { redirectUrl, memo } = await ask(method, 'begin', () => authenticator.begin({ callbackUrl, state }));
    const attempt = seal(signInKey, method, JSON.stringify({ state, memo, expiresAt: Date.now() + ATTEMPT_MS }));
    setCookie(reply, ATTEMPT_COOKIE, attempt.toString('base64url'), lasting(ATTEMPT_MS));
    return reply.redirect(redirectUrl);
  });

  app.get<{ Params: { method: string }; Querystring: { state?: unknown } }>(
    '/auth/:method/callback',
    options,
    async (request, reply) => {
      const { method } = request.params;
      const { authenticator, callbackUrl } = wayOf(method);
      const sealed = Buffer.from(readCookie(request, ATTEMPT_COOKIE) ?? '', 'base64url');
      const attempt = attemptSchema.safeParse(JSON.parse(unseal(signInKey, method, sealed) ?? 'null')).data;
      if (!attempt || attempt.expiresAt < Date.now() || !isToken(String(request.query.state), attempt.state)) {
        throw new SwitchboardError(
          'unauthorized',
          'This sign-in was not begun in this browser, or is over ten minutes old',
          { hint: 'Begin again.' },
        );
      }
      setCookie(reply, ATTEMPT_COOKIE, '', lasting(0));

      const { state, memo } = attempt;
      const identity = await ask(method, 'complete', async () =>
        identitySchema.parse(
          await authenticator.complete({ callbackUrl, state, memo, request: webhookRequest(request, Buffer.alloc(0)) }),
        ),
      );
      await beginSession(reply, await admit({ method, identity }, hooks), parts);
      return reply.redirect(`${publicUrl()}/`);
    },
  );
}

import { createHash, timingSafeEqual } from 'node:crypto';
import type { onRequestAsyncHookHandler } from 'fastify';
import { SwitchboardError } from '../sdk/errors.ts';

const digest = (text: string) => createHash('sha256').update(text).digest();

/** Takes the same time however much of the token is right. */
export const isToken = (given: string, expected: string): boolean => timingSafeEqual(digest(given), digest(expected));

export function requireAdmin(adminToken: string): onRequestAsyncHookHandler {
  return async (request, reply) => {
    const [, given = ''] = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '') ?? [];
    if (isToken(given, adminToken)) return;
    reply.header('www-authenticate', 'Bearer');
    throw new SwitchboardError('unauthorized', 'This needs the admin token', {
      hint: 'Send "Authorization: Bearer <token>".',
    });
  };
}

import type { FastifyReply, FastifyRequest } from 'fastify';

// Every value that we set is base64url, so none needs encoding.

export function readCookie({ headers }: FastifyRequest, name: string): string | undefined {
  return new RegExp(`(?:^|;\\s*)${name}=([\\w-]+)`).exec(headers.cookie ?? '')?.[1];
}

/** An age of 0 removes it. */
export function setCookie(
  reply: FastifyReply,
  name: string,
  value: string,
  { maxAgeMs, publicUrl }: { maxAgeMs: number; publicUrl: string },
): void {
  const secure = publicUrl.startsWith('https:');
  reply.header(
    'set-cookie',
    `${name}=${value}; Max-Age=${maxAgeMs / 1000}; Path=/; HttpOnly; SameSite=Lax${secure ? '; Secure' : ''}`,
  );
}

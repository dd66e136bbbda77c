import { timingSafeEqual } from 'node:crypto';
import type { WebhookResponse, WebhookRoute } from 'switchboard/sdk';
import { digest } from './digest.ts';
import { type EmailContext, takeMail } from './inbound.ts';
import { MAX_MAIL_BYTES } from './mail.ts';

const HOW_TO = 'Post one raw message, with its From header, as message/rfc822.';

const answer = (status: number, body: string, headers = {}): WebhookResponse => ({
  status,
  body,
  headers: { 'content-type': 'text/plain', ...headers },
});

/** Takes raw messages from a forwarder. It needs no `start`, so every gateway process serves it. */
export function inboundRoute(context: EmailContext, token: string): WebhookRoute {
  const expected = Buffer.from(digest(token));
  return {
    maxBodyBytes: MAX_MAIL_BYTES,
    async handle({ method, headers, body }) {
      const given = /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
      if (!timingSafeEqual(Buffer.from(digest(given)), expected)) {
        return answer(401, 'Send inbound_token as "Authorization: Bearer <token>".', { 'www-authenticate': 'Bearer' });
      }
      if (method !== 'POST') return answer(405, HOW_TO, { allow: 'POST' });
      if (/json|form-data/i.test(headers['content-type'] ?? '')) return answer(415, HOW_TO);
      // A refusal is a success too, or the forwarder would try again, or bounce the mail.
      const outcome = await takeMail(context, body);
      return outcome === 'unreadable' ? answer(400, `This cannot be read as a mail. ${HOW_TO}`) : answer(200, outcome);
    },
  };
}

import { setTimeout as sleep } from 'node:timers/promises';
import type { ChannelContext, WebhookRequest, WebhookResponse, WebhookRoute } from 'switchboard/sdk';
import twilio from 'twilio';
import type { z } from 'zod';
import { rareWarning } from '../_transport/rare-warning.ts';
import type { TwilioSettings } from './settings.ts';

const MAX_BODY_BYTES = 100_000;
/** Twilio stops waiting at 15 s. An error before that lets it retry, or turn to the number's fallback. */
const LONGEST_ANSWER_MS = 12_000;

type Context = Pick<ChannelContext<TwilioSettings>, 'settings' | 'webhookUrl' | 'logger'>;

/**
 * Routes that only Twilio can call. The signed address is built from `public_url`, never from a request's headers, which
 * a proxy changes.
 */
export function signedRoutes({ settings, webhookUrl, logger }: Context) {
  const warn = rareWarning(logger);
  const socketUrl = (path: string) => `${webhookUrl.replace(/^http/, 'ws')}/${path}`;

  function isSigned(base: string, { headers, query }: WebhookRequest, form = new URLSearchParams()): boolean {
    const params = Object.fromEntries([...form.keys()].map((name) => [name, form.getAll(name)]));
    const signature = headers['x-twilio-signature'] ?? '';
    if (twilio.validateRequest(settings.auth_token, signature, query ? `${base}?${query}` : base, params)) return true;
    warn(`Refused a request that Twilio had not signed for ${base}. Check server.public_url and auth_token.`);
    return false;
  }

  return {
    socketUrl,

    /** `fields` reads the form and the query together: the signature covers both. */
    webhook: <Fields>(
      path: string,
      fields: z.ZodType<Fields>,
      handle: (fields: Fields) => Promise<WebhookResponse>,
    ): WebhookRoute => ({
      maxBodyBytes: MAX_BODY_BYTES,
      async handle(request) {
        const form = new URLSearchParams(request.body.toString());
        if (!isSigned(`${webhookUrl}/${path}`, request, form)) return { status: 403 };
        const { data, error } = fields.safeParse(Object.fromEntries([...form, ...new URLSearchParams(request.query)]));
        if (!error) return Promise.race([handle(data), sleep(LONGEST_ANSWER_MS, { status: 503 }, { ref: false })]);
        const body = `Missing or malformed: ${error.issues.map((issue) => issue.path.join('.')).join(', ')}`;
        return { status: 400, headers: { 'content-type': 'text/plain' }, body };
      },
    }),

    /** Twilio signs the upgrade over the wss:// address that the TwiML gave it. */
    socket: (path: string, socket: WebhookResponse['socket']): WebhookRoute => ({
      handle: async (request) => (isSigned(socketUrl(path), request) ? { status: 101, socket } : { status: 403 }),
    }),
  };
}

export type SignedRoutes = ReturnType<typeof signedRoutes>;

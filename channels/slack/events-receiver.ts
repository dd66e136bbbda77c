import { isValidSlackRequest } from '@slack/bolt';
import type { Logger, WebhookRequest, WebhookResponse, WebhookRoute } from 'switchboard/sdk';
import { z } from 'zod';
import { parseJson } from '../_transport/parse-json.ts';
import { rareWarning } from '../_transport/rare-warning.ts';
import type { HandleEvent } from './bolt-app.ts';

const MAX_CLOCK_GAP_SECONDS = 300;

const urlVerification = z.object({ type: z.literal('url_verification'), challenge: z.string() });

/** The Events API. The 200 is the acknowledgement, so a failure to store is left to throw. */
export function eventsReceiver(signingSecret: string, handleEvent: HandleEvent, logger: Logger): WebhookRoute {
  const warn = rareWarning(logger);

  return {
    async handle(request): Promise<WebhookResponse> {
      if (request.method !== 'POST') return { status: 405, headers: { allow: 'POST' } };
      if (!isSigned(request, signingSecret)) {
        warn("Refused a request with a bad or stale Slack signature. Check signing_secret and this machine's clock.");
        return { status: 401 };
      }
      const body = parseJson(request.body.toString());
      if (body === undefined) return { status: 400 };

      const challenge = urlVerification.safeParse(body).data?.challenge;
      if (challenge !== undefined) {
        return { status: 200, headers: { 'content-type': 'application/json' }, body: JSON.stringify({ challenge }) };
      }
      await handleEvent(body);
      return { status: 200 };
    },
  };
}

function isSigned({ headers, body }: WebhookRequest, signingSecret: string): boolean {
  const timestamp = Number(headers['x-slack-request-timestamp']);
  // Bolt refuses a timestamp from the past, but not one from the future.
  const isFresh = Math.abs(Date.now() / 1000 - timestamp) <= MAX_CLOCK_GAP_SECONDS;
  const signed = { 'x-slack-request-timestamp': timestamp, 'x-slack-signature': headers['x-slack-signature'] ?? '' };
  return isFresh && isValidSlackRequest({ signingSecret, headers: signed, body: body.toString() });
}

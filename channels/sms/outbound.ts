import {
  type Channel,
  type ChannelContext,
  describeError,
  SwitchboardError,
  type WebhookResponse,
} from 'switchboard/sdk';
import { z } from 'zod';
import { sentLedger } from '../_transport/sent-ledger.ts';
import type { CallTwilio } from '../_twilio/account.ts';
import { codedError, OPTED_OUT } from '../_twilio/errors.ts';
import type { TwilioSettings } from '../_twilio/settings.ts';
import type { ReplyTo } from './address.ts';
import type { ConsentBook } from './consent.ts';

const CLOCK_SKEW_MS = 60_000;
const LOOK_BACK_MESSAGES = 50;
/** A worker that stalls for longer may have lost the conversation to another, which has sent the part by now. */
const LONGEST_PREPARATION_MS = 5000;
const FAILED = ['failed', 'undelivered'];

type Context = ChannelContext<TwilioSettings, ReplyTo>;

export function outbound({ storage, webhookUrl }: Context, call: CallTwilio, consent: ConsentBook) {
  const ledger = sentLedger(storage);

  return {
    async send({ key, text, replyTo: { person, own } }) {
      const began = performance.now();
      await consent.assertMayWriteTo(person);
      await ledger.attempting({ key, text });
      if (performance.now() - began > LONGEST_PREPARATION_MS) {
        throw new SwitchboardError('not_connected', 'The store was too slow to note the message', { retryable: true });
      }
      const message = {
        to: person,
        from: own,
        body: text,
        statusCallback: `${webhookUrl}/status?${new URLSearchParams({ part: key })}`,
      };
      const { sid } = await call('a message', (client) => client.messages.create(message)).catch(async (error) => {
        if (error instanceof SwitchboardError && error.code === `twilio_${OPTED_OUT}`) await consent.optOut(person);
        throw error;
      });
      await ledger.claim(sid, key);
      return sid;
    },

    // The list's own date filter is on the time of sending, which a message that is still queued does not have.
    findSent: ({ key, replyTo: { person, own }, createdAt }) =>
      ledger.find(key, async () => {
        const filter = { to: person, from: own, limit: LOOK_BACK_MESSAGES };
        return (await call('a list of messages', (client) => client.messages.list(filter)))
          .filter(
            ({ status, dateCreated }) =>
              !FAILED.includes(status) && Number(dateCreated) >= Number(createdAt) - CLOCK_SKEW_MS,
          )
          .map(({ sid, body }) => ({ id: sid, content: body }));
      }),
  } satisfies Partial<Channel<ReplyTo>>;
}

export const statusReport = z.object({
  part: z.string(),
  MessageSid: z.string(),
  MessageStatus: z.string(),
  ErrorCode: z.coerce.number().catch(0),
});

/** Reports come in any order, and only a failure is final, so the rest are passed over. */
export async function noteStatus(
  context: Context,
  { part, MessageSid, MessageStatus, ErrorCode }: z.infer<typeof statusReport>,
): Promise<WebhookResponse> {
  if (FAILED.includes(MessageStatus)) {
    const what = `Twilio reports ${MessageSid} as ${MessageStatus}`;
    await context.reportUndelivered(part, ErrorCode ? describeError(codedError(ErrorCode, what)) : what);
  }
  return { status: 204 };
}

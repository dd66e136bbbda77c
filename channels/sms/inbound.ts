import type { ChannelContext, WebhookResponse } from 'switchboard/sdk';
import { z } from 'zod';
import type { TwilioSettings } from '../_twilio/settings.ts';
import { twiml, verb } from '../_twilio/twiml.ts';
import { bareNumber, isWhatsApp, type ReplyTo } from './address.ts';
import { type ConsentBook, keywordIn } from './consent.ts';
import { attachmentsIn } from './media.ts';

const KEYWORD_KEPT = { ttlMs: 7 * 24 * 3_600_000 };

/** On SMS, Twilio sends these itself. */
const CONFIRMATIONS = {
  stop: 'You will get no more messages from this number. Send START to undo that.',
  start: 'You will get messages from this number again.',
};

export const incomingMessage = z
  .object({
    MessageSid: z.string().min(1),
    From: z.string().min(1),
    To: z.string().min(1),
    Body: z.string().default(''),
  })
  .catchall(z.string());

type IncomingMessage = z.infer<typeof incomingMessage>;

/** A shared location has no body. */
function textOf({ Body, Latitude, Longitude, Label, Address }: IncomingMessage): string {
  const place =
    Latitude && Longitude && `Location: ${[Label, Address, Latitude, Longitude].filter(Boolean).join(', ')}`;
  return [Body, place].filter(Boolean).join('\n');
}

/** Stores a message and answers at once, with nothing: the reply goes by the API. */
export function messageTaker(context: ChannelContext<TwilioSettings, ReplyTo>, consent: ConsentBook) {
  const { settings, storage } = context;

  return async (message: IncomingMessage): Promise<WebhookResponse> => {
    const { MessageSid: id, From: person, To: own } = message;
    if ([own, settings.phone_number].map(bareNumber).includes(bareNumber(person))) return twiml();

    const keyword = keywordIn(message.Body, person, message.OptOutType);
    // Delivered again, a YES that opted someone in must not pass for a yes to the assistant.
    if (keyword === 'help' || (keyword && (await storage.get(`keyword:${id}`)))) return twiml();
    const sender = { id: person, name: message.ProfileName || undefined };
    const hasOptedOut = await consent.hasOptedOut(person);

    if (keyword === 'stop' || (keyword === 'start' && hasOptedOut)) {
      await (keyword === 'stop' ? consent.optOut(person) : consent.optIn(person));
      await storage.set(`keyword:${id}`, keyword, KEYWORD_KEPT);
      await consent.heardFrom(person);
      if (keyword === 'stop') await context.refuse(sender, 'has opted out');
      return isWhatsApp(person) ? twiml(verb('Message', {}, CONFIRMATIONS[keyword])) : twiml();
    }
    if (hasOptedOut) {
      await context.refuse(sender, 'has opted out');
      return twiml();
    }

    await consent.heardFrom(person);
    await context.receive({
      id,
      conversation: person,
      sender,
      // One entry of an allow list admits a number on both services.
      groups: [bareNumber(person)],
      text: textOf(message),
      attachments: attachmentsIn(message),
      replyTo: { person, own },
    });
    return twiml();
  };
}

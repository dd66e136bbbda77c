import { defineChannel, type MarkdownDialect, renderMarkdown } from 'switchboard/sdk';
import { accountWatch, restApi } from '../_twilio/account.ts';
import { doctorChecks } from '../_twilio/doctor.ts';
import type { TwilioSettings } from '../_twilio/settings.ts';
import { signedRoutes } from '../_twilio/webhook.ts';
import { destination, type ReplyTo } from './address.ts';
import { consentBook } from './consent.ts';
import { incomingMessage, messageTaker } from './inbound.ts';
import { attachmentFetcher } from './media.ts';
import { noteStatus, outbound, statusReport } from './outbound.ts';

const MAX_LENGTH = 1600;

/** One character from outside the GSM alphabet, such as a real bullet, more than doubles what an SMS costs. */
const PLAIN: MarkdownDialect = { bullet: '- ', rule: '---' };

const INSTRUCTIONS =
  'This conversation is by text message. Be brief, and use no tables or emoji. ' +
  'Never ask for the reply STOP, CANCEL, END or QUIT: each of those unsubscribes the person.';

export default defineChannel<TwilioSettings, ReplyTo>((context) => {
  const { settings, storage, logger, webhookUrl } = context;
  const call = restApi(settings);
  const consent = consentBook(storage);
  const { webhook } = signedRoutes(context);

  return {
    ...accountWatch(call, logger, `Messages to ${settings.phone_number} at ${webhookUrl}/inbound`),
    ...outbound(context, call, consent),
    doctorChecks: () => doctorChecks(call, 'sms', context),
    instructions: INSTRUCTIONS,
    format: (markdown) => renderMarkdown(markdown, PLAIN, MAX_LENGTH),
    destination: (address) => destination(settings.phone_number, address),
    fetchAttachment: attachmentFetcher(settings),
    routes: {
      inbound: webhook('inbound', incomingMessage, messageTaker(context, consent)),
      status: webhook('status', statusReport, (report) => noteStatus(context, report)),
    },
  };
});

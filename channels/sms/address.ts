import { type Destination, SwitchboardError } from 'switchboard/sdk';
import { PHONE_NUMBER } from '../_twilio/settings.ts';

/** A reply goes out from the address that the person wrote to. */
export type ReplyTo = { person: string; own: string };

const WHATSAPP = 'whatsapp:';
/** WhatsApp may give one of these in place of a number. */
const OPAQUE_ID = /^[A-Z]{2}\.[\w.]{1,140}$/;

export const isWhatsApp = (address: string): boolean => address.startsWith(WHATSAPP);

export const bareNumber = (address: string): string => (isWhatsApp(address) ? address.slice(WHATSAPP.length) : address);

export function destination(phoneNumber: string, person: string): Destination<ReplyTo> {
  const bare = bareNumber(person);
  if (!PHONE_NUMBER.test(bare) && !(isWhatsApp(person) && OPAQUE_ID.test(bare))) {
    throw new SwitchboardError('invalid_request', `"${person}" is not an address for SMS or WhatsApp`, {
      hint: 'Write +15550100000 or whatsapp:+15550100000.',
    });
  }
  return {
    conversation: person,
    replyTo: { person, own: (isWhatsApp(person) ? WHATSAPP : '') + bareNumber(phoneNumber) },
  };
}

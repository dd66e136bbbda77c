import { describeError, type ErrorCode, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';

export const OPTED_OUT = 21610;
export const OUTSIDE_WINDOW = 63016;

/** What Twilio's codes mean. A status callback often brings the code alone. */
const MEANINGS = new Map([
  [21211, 'The address is not a valid phone number.'],
  [21408, "Allow the recipient's country under Messaging, Geo permissions."],
  [21606, 'Check that phone_number belongs to the account and can send messages.'],
  [21608, 'A trial account can write only to verified numbers.'],
  [21609, 'Set server.public_url to an address that Twilio can reach, in every process.'],
  [OPTED_OUT, 'The person has opted out, and gets nothing until they send START.'],
  [21614, 'The number cannot take text messages.'],
  [30003, 'The phone is off or out of reach.'],
  [30005, 'The number is unknown to its carrier.'],
  [30006, 'The number is a landline, or its carrier cannot be reached.'],
  [30007, 'The message was filtered as spam.'],
  [30034, 'Register the number for US A2P 10DLC.'],
  [63007, 'The number is not set up as a WhatsApp sender.'],
  [OUTSIDE_WINDOW, "WhatsApp takes free text only within 24 hours of the person's last message."],
]);

const refusal = z.object({ status: z.number(), code: z.number().optional(), message: z.string().optional() });

/** The error for something that Twilio refuses, or would refuse, with one of its own codes. */
export const codedError = (code: number, message: string): SwitchboardError =>
  new SwitchboardError(`twilio_${code}`, `${message} (error ${code})`, {
    hint: MEANINGS.get(code) ?? `See https://www.twilio.com/docs/api/errors/${code}`,
  });

/** Whatever a request to Twilio threw, classified. The cause is not attached, since it repeats the credentials. */
export function twilioError(action: string, error: unknown): SwitchboardError {
  if (error instanceof SwitchboardError) return error;
  const passing = (code: ErrorCode, message: string, hint?: string) =>
    new SwitchboardError(code, message, { retryable: true, hint });
  const { data } = refusal.safeParse(error);
  if (!data) {
    const message = `Twilio did not answer ${action}: ${describeError(error)}`;
    return passing('unavailable', message, 'If it lasts, check the network and api_url.');
  }
  const message = `Twilio answered ${action} with HTTP ${data.status}${data.message ? `: ${data.message}` : ''}`;
  if (data.status === 429) return passing('rate_limited', message);
  if (data.status >= 500 || data.status === 408) return passing('unavailable', message);
  if (data.status === 401) {
    return new SwitchboardError('unauthorized', message, { hint: 'Check account_sid and auth_token.' });
  }
  return data.code ? codedError(data.code, message) : new SwitchboardError('invalid_request', message);
}

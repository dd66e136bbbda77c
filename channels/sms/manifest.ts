import { defineManifest, type SetupContext } from 'switchboard/sdk';
import { ACCOUNT_STEPS, TWILIO_FIELDS, twilioProblems, webhookUrlOf } from '../_twilio/settings.ts';
import { bareNumber } from './address.ts';

const setupDocs = (context: SetupContext) => `${ACCOUNT_STEPS}
3. For SMS, open the number under **Phone Numbers**. For WhatsApp, open the sender or the sandbox under **Messaging**.
4. Set **A message comes in** to this webhook, by HTTP POST:

   ${webhookUrlOf('sms', context)}/inbound#rc=3&rp=all

   The part after \`#\` has Twilio try again when the gateway cannot store a message.
5. Start the gateway, and text the number.
`;

export default defineManifest({
  name: 'sms',
  type: 'channel',
  channelType: 'messaging',
  description: 'SMS, MMS and WhatsApp, through Twilio',
  configSchema: TWILIO_FIELDS,
  checkSettings: ({ account_sid, phone_number }, { allow }) =>
    twilioProblems(account_sid, { phone_number: bareNumber(String(phone_number)) }, allow),
  setupDocs,
});

import type { FieldMap, Settings, SettingsOf, SettingsProblem, SetupContext } from 'switchboard/sdk';
import { unmatchable } from '../_allow/unmatchable.ts';

const IN_FULL = 'Write it in quotes, with + and the country code and no spaces: "+15550100000".';
/** A number, a short code, or an address with a scheme such as `sip:`. */
const SENDER = /^(\+\d+|\d{3,8}|[a-z]+:\S+)$/i;

export const PHONE_NUMBER = /^\+[1-9]\d{4,14}$/;

export const TWILIO_FIELDS = {
  account_sid: {
    type: 'string',
    required: true,
    label: 'Account SID',
    placeholder: 'AC…',
    helpText: "It is under Account Info in Twilio's console.",
  },
  auth_token: {
    type: 'string',
    required: true,
    secret: true,
    label: 'Auth token',
    helpText: "Use the account's own token, with which Twilio signs its webhooks, and not an API key.",
  },
  phone_number: {
    type: 'string',
    required: true,
    label: 'Phone number',
    placeholder: '+15550100000',
    helpText: 'Give your Twilio number in quotes, with + and its country code.',
  },
  api_url: {
    type: 'string',
    format: 'url',
    default: 'https://api.twilio.com',
    label: 'API address',
    helpText: 'Change it only for a proxy, another region or a stand-in.',
  },
} as const satisfies FieldMap;

export type TwilioSettings = SettingsOf<{ configSchema: typeof TWILIO_FIELDS }>;

/** The faults of the account's SID, of those settings that hold a phone number, and of the allow list. */
export function twilioProblems(accountSid: unknown, numbers: Settings, allow: unknown): SettingsProblem[] {
  const problems: SettingsProblem[] = Object.entries(numbers)
    .filter(([, number]) => number !== undefined && !PHONE_NUMBER.test(String(number)))
    .map(([key]) => ({
      key,
      message: `${key} is not a number in international form`,
      fix: IN_FULL,
    }));
  if (!String(accountSid).startsWith('AC')) {
    const { helpText: fix } = TWILIO_FIELDS.account_sid;
    problems.push({ key: 'account_sid', message: 'account_sid does not begin with AC', fix });
  }
  return [...problems, ...unmatchable(allow, SENDER, IN_FULL)];
}

export const webhookUrlOf = (plugin: string, { publicUrl, assistant }: SetupContext): string =>
  `${publicUrl}/webhooks/channels/${plugin}/${assistant?.id ?? '<assistant id>'}`;

export const ACCOUNT_STEPS = `1. Set \`server.public_url\` to the HTTPS address at which Twilio reaches the gateway. Signatures are checked against it.
2. From **Account Info** at https://console.twilio.com, copy \`account_sid\` and \`auth_token\`. Set \`phone_number\` and \`allow\`.`;

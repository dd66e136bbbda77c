import { type DoctorCheck, SwitchboardError } from 'switchboard/sdk';
import { accountTrouble, type CallTwilio } from './account.ts';
import type { TwilioSettings } from './settings.ts';

/** What Twilio's console calls each webhook. */
const LABELS = { sms: 'A message comes in', voice: 'A call comes in' };

/** Without the fragment, which only tells Twilio how to retry, and without a password. */
function bare(url: string): string {
  if (!URL.canParse(url)) return 'nothing';
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}

export function doctorChecks(
  call: CallTwilio,
  use: keyof typeof LABELS,
  { settings, webhookUrl }: { settings: TwilioSettings; webhookUrl: string },
): DoctorCheck[] {
  const { phone_number: phoneNumber } = settings;

  async function account(): Promise<string> {
    const trouble = await accountTrouble(call);
    if (trouble) throw trouble;
    return 'The credentials are good, and it is active';
  }

  function assertPoints(label: string, url: string, method: string, route: string): void {
    const wanted = `${webhookUrl}/${route}`;
    const isByPost = method.toUpperCase() === 'POST';
    if (bare(url) === bare(wanted) && isByPost) return;
    throw new SwitchboardError(
      'invalid_config',
      `"${label}" points to ${bare(url)}${isByPost ? '' : `, by ${method}`}`,
      {
        hint: `In Twilio's console, set it to ${wanted}, by HTTP POST. If that address is wrong, set server.public_url.`,
      },
    );
  }

  async function number(): Promise<string> {
    if (phoneNumber.startsWith('whatsapp:')) return "A WhatsApp sender's webhook is not among the account's numbers";
    const listed = await call('a look at the number', (client) => client.incomingPhoneNumbers.list({ phoneNumber }));
    const own = listed.find((candidate) => candidate.phoneNumber === phoneNumber);
    if (!own) {
      const whatsApp = use === 'sms' ? ' Before a number that is only a WhatsApp sender, write "whatsapp:".' : '';
      throw new SwitchboardError('not_found', `${phoneNumber} is not one of the account's numbers`, {
        hint: `Check phone_number, and that account_sid is the account or subaccount that holds it.${whatsApp}`,
      });
    }
    if (!own.capabilities[use]) {
      throw new SwitchboardError('unsupported', `${phoneNumber} has no ${use} capability`, {
        hint: 'Use a number that has.',
      });
    }
    // With one of these, Twilio ignores the number's own webhooks.
    const handler = use === 'sms' ? own.smsApplicationSid : own.voiceApplicationSid || own.trunkSid;
    if (handler) return `${phoneNumber} is handled by ${handler}, which must lead to ${webhookUrl}/inbound`;

    if (use === 'sms') assertPoints(LABELS.sms, own.smsUrl, own.smsMethod, 'inbound');
    else {
      assertPoints(LABELS.voice, own.voiceUrl, own.voiceMethod, 'inbound');
      assertPoints('Call status changes', own.statusCallback, own.statusCallbackMethod ?? 'POST', 'status');
    }
    return `${phoneNumber} is the account's, has ${use}, and points here`;
  }

  return [
    { name: 'account', run: account },
    { name: 'number', run: number },
  ];
}

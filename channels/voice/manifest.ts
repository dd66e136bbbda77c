import { defineManifest, type SettingsOf, type SetupContext } from 'switchboard/sdk';
import { ACCOUNT_STEPS, TWILIO_FIELDS, twilioProblems, webhookUrlOf } from '../_twilio/settings.ts';

const setupDocs = (context: SetupContext) => `${ACCOUNT_STEPS}
3. Open the number under **Phone Numbers**, and set two webhooks, both by HTTP POST:
   - **A call comes in**: ${webhookUrlOf('voice', context)}/inbound
   - **Call status changes**: ${webhookUrlOf('voice', context)}/status
4. For \`mode: relay\`, accept Twilio's AI terms in the account's voice settings, and have any proxy pass WebSockets to
   ${webhookUrlOf('voice', context).replace(/^http/, 'ws')}/relay
5. Start the gateway, and call the number.
`;

const manifest = defineManifest({
  name: 'voice',
  type: 'channel',
  channelType: 'voice',
  description: 'Phone calls through Twilio, by ConversationRelay or by Gather and Say',
  configSchema: {
    ...TWILIO_FIELDS,
    mode: {
      type: 'string',
      options: ['relay', 'gather'],
      default: 'relay',
      label: 'Mode',
      helpText: 'relay speaks as the model writes, over a WebSocket. gather needs only webhooks.',
    },
    language: { type: 'string', default: 'en-US', label: 'Language', helpText: 'For both listening and speaking.' },
    voice: { type: 'string', label: 'Voice', helpText: "One of Twilio's voices for the mode. Left out: its default." },
    tts_provider: {
      type: 'string',
      label: 'Speech provider',
      helpText: 'In relay mode, whose voice it is: ElevenLabs, Google or Amazon.',
    },
    transfer_to: {
      type: 'string',
      label: 'Transfer number',
      helpText: 'With this, the assistant can put a caller through to it.',
    },
    silence_seconds: {
      type: 'number',
      default: 15,
      minimum: 1,
      maximum: 600,
      label: 'Seconds of silence before a prompt',
    },
    max_call_minutes: { type: 'number', default: 30, minimum: 0.01, maximum: 240, label: 'Longest call, in minutes' },
    greeting: { type: 'string', default: 'Hello. How can I help?', label: 'Greeting' },
    filler: { type: 'string', default: 'One moment.', label: 'Said while a tool is slow' },
    silence_prompt: { type: 'string', default: 'Are you still there?', label: 'Said after a silence' },
    repeat_prompt: {
      type: 'string',
      default: 'Sorry, I missed that. Could you say it again?',
      label: 'Said after a fault',
    },
    goodbye: {
      type: 'string',
      default: 'I have to end the call now. Goodbye.',
      label: 'Said when a timer ends the call',
    },
  },
  checkSettings: ({ account_sid, phone_number, transfer_to }, { allow }) =>
    twilioProblems(account_sid, { phone_number, transfer_to }, allow),
  setupDocs,
});

export type VoiceSettings = SettingsOf<typeof manifest>;
export default manifest;

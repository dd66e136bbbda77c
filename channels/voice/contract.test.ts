import type { Delivery } from 'switchboard/testing';
import { describe } from 'vitest';
import { keepsChannelContract } from '../../test/channel-contract.ts';
import { postWebhook } from '../../test/stand-ins/twilio/webhooks.ts';
import { ALICE, type Call, OUR_NUMBER, startTwilio } from '../../test/stand-ins/twilio.ts';
import { VOICE_DEFAULTS } from '../../test/twilio-channels.ts';
import channel from './channel.ts';

const IN_BOTH = {
  bots: 'a call does not say that a machine makes it',
  code: 'speech has no code blocks',
  mentions: 'speech has no mentions',
  reconnection: 'it is Twilio that connects',
  passingErrors: 'Twilio does not answer speech',
  permanentErrors: 'Twilio does not answer speech',
};
const IN_RELAY = { acknowledgement: 'frames are not acknowledged', duplicates: 'frames are sent once' };

describe.each(['relay', 'gather'] as const)('voice by %s', (mode) => {
  keepsChannelContract({
    channel,
    inapplicable: { ...IN_BOTH, ...(mode === 'relay' && IN_RELAY) },
    async platform(webhookUrl) {
      const twilio = await startTwilio();
      const settings = { ...VOICE_DEFAULTS, ...twilio.settings, mode, silence_seconds: 600 };
      let call: Call | undefined;
      /** The request that the last response asked for. No turn runs here, so each `wait` is skipped. */
      let next = '';
      const post = (url: string, SpeechResult: string): Delivery => ({
        acknowledged: postWebhook(url, { CallSid: String(call?.sid), From: ALICE, SpeechResult }).then(({ body }) => {
          const [, redirect] = /<Redirect>([^<]*)</.exec(body) ?? [];
          if (redirect) next = redirect.replaceAll('&amp;', '&').replace('/wait?', '/gather?');
          return redirect !== undefined;
        }),
        again: () => post(url, SpeechResult),
      });
      let last: Delivery | undefined;

      return {
        settings,
        refusedSettings: { ...settings, auth_token: 'wrong' },
        async write(text, author) {
          if (author === 'itself') {
            return (await twilio.call(`${webhookUrl}/inbound`, OUR_NUMBER)).say(text).then(() => ({}));
          }
          call ??= await twilio.call(`${webhookUrl}/inbound`);
          if (mode === 'relay') return call.say(text).then(() => ({}));
          await last?.acknowledged;
          const track = (delivery: Delivery): Delivery =>
            (last = { ...delivery, again: async () => track((await delivery.again?.()) ?? {}) });
          return track(post(next || String(call.action), text));
        },
        async sent() {
          // What is said between turns comes with the next response. This one is asked for as often as need be.
          if (mode === 'relay') return call?.heard ?? [];
          const { body } = await postWebhook(String(call?.action), { CallSid: String(call?.sid), From: ALICE });
          return [...body.matchAll(/<Say[^>]*>([^<]*)/g)]
            .map(([, speech]) => speech.replaceAll('&amp;', '&'))
            .filter((speech) => speech !== settings.silence_prompt);
        },
        fits: (text) => text.length <= 4096,
        close: twilio.close,
      };
    },
  });
});

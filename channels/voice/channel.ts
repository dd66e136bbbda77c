import { defineChannel } from 'switchboard/sdk';
import { z } from 'zod';
import { accountWatch, restApi } from '../_twilio/account.ts';
import { doctorChecks } from '../_twilio/doctor.ts';
import { twiml, verb } from '../_twilio/twiml.ts';
import { signedRoutes } from '../_twilio/webhook.ts';
import { callFields, callRegister, hangUp, type ReplyTo } from './call.ts';
import { gatherMode } from './gather.ts';
import type { VoiceSettings } from './manifest.ts';
import { relayMode } from './relay.ts';
import { toSpeech } from './speech.ts';
import { callTools } from './tools.ts';

const INSTRUCTIONS =
  'This is a phone call: your words are spoken, and what the caller says is transcribed, perhaps wrongly. ' +
  'Answer in a few short sentences, with no lists, tables, links or emoji, and ask one thing at a time. ' +
  'A message of bare digits may have been typed on the keypad.';

const OVER = ['completed', 'busy', 'failed', 'no-answer', 'canceled'];

export default defineChannel<VoiceSettings, ReplyTo>((context) => {
  const { settings, storage, logger, webhookUrl } = context;
  const api = restApi(settings);
  const calls = callRegister(storage);
  const signed = signedRoutes(context);
  const { answer, tell, stream, routes } = (settings.mode === 'relay' ? relayMode : gatherMode)(context, calls, signed);

  const inbound = signed.webhook('inbound', callFields, async (call) => {
    const sender = { id: call.From };
    const isItself = sender.id === settings.phone_number;
    if (isItself || !context.allows(sender)) {
      await context.refuse(sender, isItself ? "is the assistant's own number" : 'is not on the allow list');
      return twiml(verb('Reject'));
    }
    // A signature has no time in it, so a request can be replayed.
    return (await calls.wasEnded(call.CallSid)) ? hangUp() : answer(call);
  });

  const status = signed.webhook('status', callFields.extend({ CallStatus: z.string() }), async (call) => {
    if (OVER.includes(call.CallStatus)) await calls.end(call.CallSid);
    return { status: 204 };
  });

  return {
    ...accountWatch(api, logger, `Calls to ${settings.phone_number} at ${webhookUrl}/inbound`),
    doctorChecks: () => doctorChecks(api, 'voice', context),
    live: true,
    instructions: INSTRUCTIONS,
    routes: { inbound, status, ...routes },
    tools: callTools(settings, tell),
    format: toSpeech,
    stream,
    async send({ key, text, replyTo }) {
      await tell(replyTo, { type: 'say', key, speech: text });
      return key;
    },
    toolStarted: (replyTo) => tell(replyTo, { type: 'tool_started' }),
    turnEnded: (replyTo) => tell(replyTo, { type: 'turn_ended' }),
    hasEnded: ({ call }) => calls.hasEnded(call),
  };
});

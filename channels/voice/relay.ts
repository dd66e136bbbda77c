import { randomUUID } from 'node:crypto';
import type { WebhookResponse } from 'switchboard/sdk';
import { z } from 'zod';
import { twiml, verb } from '../_twilio/twiml.ts';
import type { SignedRoutes } from '../_twilio/webhook.ts';
import { type CallRegister, callFields, endingVerb, hangUp, type Mode, type VoiceContext } from './call.ts';
import { linkToCall } from './relay-link.ts';
import type { RelayCall } from './relay-session.ts';
import { ALIVE_MS, greetingOf, relaySocket } from './relay-socket.ts';

const MAX_RECONNECTIONS = 3;

const sessionEnd = callFields.extend({
  began: z.coerce.number(),
  session: z.coerce.number(),
  SessionStatus: z.string().default(''),
  HandoffData: z.string().default(''),
  ErrorCode: z.string().default('unknown'),
});

/** A call over ConversationRelay: Twilio listens and speaks, and a socket carries the text both ways. */
export function relayMode(context: VoiceContext, calls: CallRegister, signed: SignedRoutes): Mode {
  const { settings, storage, news, logger, webhookUrl } = context;

  async function connect(call: RelayCall): Promise<WebhookResponse> {
    const ticket = randomUUID();
    await Promise.all([
      storage.set(`ticket:${ticket}`, call, { ttlMs: ALIVE_MS }),
      calls.keepAlive(call.sid, ALIVE_MS),
    ]);
    const attributes = {
      url: signed.socketUrl('relay'),
      welcomeGreeting: greetingOf(context, call),
      language: settings.language,
      voice: settings.voice,
      ttsProvider: settings.tts_provider,
      dtmfDetection: true,
      interruptible: 'any',
      // Otherwise the words with which a caller interrupts are not passed on.
      reportInputDuringAgentSpeech: 'any',
      events: 'speaker-events',
    };
    const relay = verb('ConversationRelay', attributes, verb('Parameter', { name: 'ticket', value: ticket }));
    return twiml(verb('Connect', { action: `${webhookUrl}/after?began=${call.began}&session=${call.session}` }, relay));
  }

  /** The socket has closed, and the call goes on with whatever this gives. */
  async function afterSession(end: z.infer<typeof sessionEnd>): Promise<WebhookResponse> {
    const { CallSid: sid, From: from, began, session } = end;
    if (await calls.wasEnded(sid)) return hangUp();
    if (end.SessionStatus === 'failed') {
      logger.warn(
        `A call's socket failed, with error ${end.ErrorCode}. Check that WebSockets reach ${signed.socketUrl('relay')}.`,
      );
      if (session < MAX_RECONNECTIONS) return connect({ sid, from, began, session: session + 1 });
    }
    await calls.end(sid);
    return twiml(endingVerb(settings, end.HandoffData === 'transfer' ? 'transfer' : 'hang_up'));
  }

  return {
    ...linkToCall(news),
    answer: ({ CallSid, From }) => connect({ sid: CallSid, from: From, began: Date.now(), session: 0 }),
    routes: {
      relay: signed.socket('relay', { open: (socket) => relaySocket(context, calls, socket) }),
      after: signed.webhook('after', sessionEnd, afterSession),
    },
  };
}

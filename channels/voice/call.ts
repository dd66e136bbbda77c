import type { Channel, ChannelContext, InboundMessage, PluginStorage, WebhookResponse } from 'switchboard/sdk';
import { z } from 'zod';
import { twiml, verb } from '../_twilio/twiml.ts';
import type { VoiceSettings } from './manifest.ts';

/** A call is a conversation, and each answer is to one of the caller's utterances. */
export type ReplyTo = { call: string; utterance: string };

export type VoiceContext = ChannelContext<VoiceSettings, ReplyTo>;

/** A tool that takes longer than this is covered by the filler. */
export const FILLER_AFTER_MS = 1000;
/** After this long without an answer, the caller is listened to again. */
export const LONGEST_TURN_MS = 120_000;
/** Longer than Twilio lets a call last. */
export const KEPT = { ttlMs: 25 * 3_600_000 };

const SPEAKING_MS_A_CHARACTER = 80;
export const speakingMs = (speech: string): number => speech.length * SPEAKING_MS_A_CHARACTER;

export const callFields = z.object({
  CallSid: z.string().min(1).max(100),
  From: z
    .string()
    .max(300)
    .optional()
    .transform((from) => from || 'anonymous'),
});

const ending = z.enum(['hang_up', 'transfer']);
export type Ending = z.infer<typeof ending>;

/** What a turn, wherever it runs, has to tell the process that has the caller. */
export const cue = z.discriminatedUnion('type', [
  z.object({ type: z.literal('say'), key: z.string(), speech: z.string() }),
  z.object({ type: z.literal('end_after_turn'), ending }),
  z.object({ type: z.literal('tool_started') }),
  z.object({ type: z.literal('turn_ended') }),
]);
export type Cue = z.infer<typeof cue>;

/** One way of holding a call. */
export interface Mode extends Pick<Channel<ReplyTo>, 'routes' | 'stream'> {
  /** The TwiML for a call that has been admitted. */
  answer(call: z.infer<typeof callFields>): Promise<WebhookResponse>;
  /** Rejects if speech or an ending was not taken. Speech with the same key is taken once. */
  tell(replyTo: ReplyTo, cue: Cue): Promise<void>;
}

/** Caller ID can be forged, so the sender is never verified. */
export function utteranceOf(replyTo: ReplyTo, from: string, text: string): InboundMessage<ReplyTo> {
  const { call, utterance } = replyTo;
  return { id: `${call}:${utterance}`, conversation: call, sender: { id: from }, text, replyTo };
}

/** The number comes from the settings alone, so nothing that a caller or a model says can choose it. */
export const endingVerb = ({ transfer_to }: VoiceSettings, how: Ending) =>
  how === 'transfer' && transfer_to ? verb('Dial', {}, transfer_to) : verb('Hangup');

export const hangUp = (): WebhookResponse => twiml(verb('Hangup'));

/** Which calls are still going. Word of an end can be lost, so a call also ends when nothing has shown it to be alive. */
export function callRegister(storage: PluginStorage) {
  const wasEnded = async (call: string) => (await storage.get(`ended:${call}`)) !== undefined;
  return {
    wasEnded,
    keepAlive: (call: string, ttlMs: number) => storage.set(`alive:${call}`, true, { ttlMs }),
    end: (call: string) => storage.set(`ended:${call}`, true, KEPT),
    async hasEnded(call: string): Promise<boolean> {
      const [ended, alive] = await Promise.all([wasEnded(call), storage.get(`alive:${call}`)]);
      return ended || !alive;
    },
  };
}

export type CallRegister = ReturnType<typeof callRegister>;

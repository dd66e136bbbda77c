import { setTimeout as sleep } from 'node:timers/promises';
import { describeError, type WebhookResponse } from 'switchboard/sdk';
import { z } from 'zod';
import { twiml, verb } from '../_twilio/twiml.ts';
import type { SignedRoutes } from '../_twilio/webhook.ts';
import {
  type CallRegister,
  callFields,
  type Ending,
  endingVerb,
  FILLER_AFTER_MS,
  LONGEST_TURN_MS,
  type Mode,
  speakingMs,
  utteranceOf,
  type VoiceContext,
} from './call.ts';
import { type Letter, mailbox } from './mailbox.ts';

/** Twilio drops a call whose webhook takes 15 s. A request waits for the turn this long, and for anything no longer than that. */
const WAIT_MS = 6000;
const LONGEST_REQUEST_MS = 10_000;
/** The longest utterance that Twilio takes, and a margin. */
const NEXT_REQUEST_WITHIN_MS = 90_000;

const count = z.coerce.number().int().nonnegative();

/** How a call stands. It travels in the signed address of the next request, so any gateway can take that. */
const progress = z.object({
  /** When the call began, and when the caller last spoke. */
  began: count,
  asked: count,
  utterance: count,
  /** The number of the last cue that has been dealt with. */
  cue: count,
  /** How many requests in a row have brought no word from the caller, or none for them. */
  idle: count,
});
type Progress = z.infer<typeof progress>;

const request = callFields.extend({
  ...progress.shape,
  SpeechResult: z.string().optional(),
  Digits: z.string().optional(),
});
type Request = z.infer<typeof request>;

/** A call as a chain of webhooks: `gather` takes what the caller said, and `wait` is asked again until it has the answer. */
export function gatherMode(context: VoiceContext, calls: CallRegister, signed: SignedRoutes): Mode {
  const { settings, webhookUrl, logger } = context;
  const { language, voice } = settings;
  const cues = mailbox(context);
  const silenceSeconds = Math.ceil(settings.silence_seconds);

  function urlOf(path: string, at: Progress): string {
    const query = Object.entries(progress.parse(at)).map(([name, value]) => `${name}=${value}`);
    return `${webhookUrl}/${path}?${query.join('&')}`;
  }
  const say = (speech: string[]) => speech.map((words) => verb('Say', { voice, language }, words));
  const isOverTime = ({ began }: Progress) => Date.now() - began >= settings.max_call_minutes * 60_000;

  /** A call is taken to be over if its next request does not come when it should. */
  const expectNext = (call: string, speech: string[]) =>
    calls.keepAlive(call, 2 * speakingMs(speech.join()) + silenceSeconds * 1000 + NEXT_REQUEST_WITHIN_MS);

  function gather(at: Progress, speech: string[]): WebhookResponse {
    const how = { input: 'speech dtmf', action: urlOf('gather', at), actionOnEmptyResult: true, language };
    return twiml(verb('Gather', { ...how, timeout: silenceSeconds, speechTimeout: 1 }, ...say(speech)));
  }

  async function end(call: string, speech: string[], how: Ending): Promise<WebhookResponse> {
    await calls.end(call);
    return twiml(...say(speech), endingVerb(settings, how));
  }

  async function listen(at: Request, speech: string[]): Promise<WebhookResponse> {
    if (isOverTime(at)) return end(at.CallSid, [...speech, settings.goodbye], 'hang_up');
    await expectNext(at.CallSid, speech);
    return gather(at, speech);
  }

  async function takeInput(at: Request): Promise<WebhookResponse> {
    const text = at.SpeechResult?.trim() || at.Digits;
    if (!text) return afterSilence(at);
    const next = { ...at, utterance: at.utterance + 1, asked: Date.now(), idle: 0 };
    await expectNext(at.CallSid, []);
    const receipt = await context.receive(
      utteranceOf({ call: at.CallSid, utterance: String(next.utterance) }, at.From, text),
    );
    return receipt === 'refused'
      ? listen(next, [settings.repeat_prompt])
      : twiml(verb('Redirect', {}, urlOf('wait', next)));
  }

  /** What has come meanwhile, from a workflow's timer, say, takes the place of the prompt. */
  async function afterSilence(at: Request): Promise<WebhookResponse> {
    const { speech, cue, ending } = outcomeOf(await cues.read(at.CallSid), at);
    if (ending) return end(at.CallSid, speech, ending);
    if (speech.length > 0) return listen({ ...at, cue, idle: 0 }, speech);
    if (at.idle > 0) return end(at.CallSid, [settings.goodbye], 'hang_up');
    return listen({ ...at, idle: 1 }, [settings.silence_prompt]);
  }

  async function awaitAnswer(at: Request): Promise<WebhookResponse> {
    const letters = await cues.waitFor(at.CallSid, (sofar) => {
      const { isOver, speech, toolStarted } = outcomeOf(sofar, at);
      if (isOver) return 0;
      const hasWordsToSay = speech.length > 0 || (toolStarted && at.idle === 0);
      return Date.now() + (hasWordsToSay ? FILLER_AFTER_MS : WAIT_MS);
    });
    const { isOver, speech, cue, ending } = outcomeOf(letters, at);
    if (ending) return end(at.CallSid, speech, ending);
    if (isOver || isOverTime(at) || Date.now() - at.asked > LONGEST_TURN_MS) {
      return listen({ ...at, cue, idle: 0 }, speech);
    }

    await expectNext(at.CallSid, speech);
    const meanwhile = say(speech.length === 0 && at.idle === 0 ? [settings.filler] : speech);
    return twiml(...meanwhile, verb('Redirect', {}, urlOf('wait', { ...at, cue, idle: at.idle + 1 })));
  }

  /** To an error or a late answer Twilio plays a message of its own and hangs up, so it gets neither. */
  const inTime = (path: string, handle: (at: Request) => Promise<WebhookResponse>) =>
    signed.webhook(path, request, async (at) => {
      const late = sleep(LONGEST_REQUEST_MS, undefined, { ref: false });
      const handled = handle(at).catch(
        (error) => void logger.warn(`A caller was asked to repeat: ${describeError(error)}`),
      );
      const response = await Promise.race([handled, late]);
      if (response) return response;
      if (at.idle > 1 && path === 'gather') return twiml(...say([settings.goodbye]), verb('Hangup'));
      return gather({ ...at, idle: path === 'gather' ? at.idle + 1 : 0 }, [settings.repeat_prompt]);
    });

  return {
    routes: { gather: inTime('gather', takeInput), wait: inTime('wait', awaitAnswer) },
    answer: (call) =>
      listen({ ...call, began: Date.now(), asked: 0, utterance: 0, cue: 0, idle: 0 }, [settings.greeting]),
    tell: cues.post,
  };
}

/** What a call's cues come to, for a caller who has heard those up to `at.cue`. */
function outcomeOf(letters: Letter[], at: Progress) {
  const fresh = letters.filter(({ number }) => number > at.cue).map(({ cue }) => cue);
  const isOver = letters.some(({ cue, utterance }) => cue.type === 'turn_ended' && utterance === String(at.utterance));
  const [ending] = letters.flatMap(({ cue }) => (cue.type === 'end_after_turn' ? [cue.ending] : [])).slice(-1);
  return {
    isOver,
    ending: letters.at(-1)?.cue.type === 'turn_ended' ? ending : undefined,
    speech: fresh.flatMap((cue) => (cue.type === 'say' ? [cue.speech] : [])),
    toolStarted: fresh.some(({ type }) => type === 'tool_started'),
    cue: letters.at(-1)?.number ?? at.cue,
  };
}

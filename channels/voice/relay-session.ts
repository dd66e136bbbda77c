import type { Socket } from 'switchboard/sdk';
import { z } from 'zod';
import { type Ending, FILLER_AFTER_MS, LONGEST_TURN_MS, speakingMs, type VoiceContext } from './call.ts';
import { Listener } from './listener.ts';
import type { RelayCue } from './relay-link.ts';
import { Speaker } from './speaker.ts';

/** Twilio may pause between two passages, and ending the session drops whatever it has not played. */
const AFTER_LAST_WORD_MS = 700;
/** How long speech may outlast its estimate, once Twilio has said that it began and not that it stopped. */
const OVERRUN_MS = 10_000;

export const sessionFrame = z.discriminatedUnion('type', [
  z.object({ type: z.literal('prompt'), voicePrompt: z.string(), last: z.boolean().default(true) }),
  z.object({ type: z.literal('dtmf'), digit: z.string().length(1) }),
  z.object({ type: z.literal('interrupt'), utteranceUntilInterrupt: z.string().default('') }),
  z.object({ type: z.literal('info'), name: z.string(), value: z.unknown() }),
  z.object({ type: z.literal('error'), description: z.string() }),
]);

export const relayCall = z.object({ sid: z.string(), from: z.string(), began: z.number(), session: z.number() });
export type RelayCall = z.infer<typeof relayCall>;

/** A call for as long as one socket holds it: whose turn it is, and what to do when that lasts too long. */
export class RelaySession {
  readonly #context: VoiceContext;
  readonly #socket: Socket;
  readonly #speaker: Speaker;
  readonly #listener: Listener;
  readonly #timers = new Map<'quiet' | 'filler' | 'length', NodeJS.Timeout>();
  /** When the speech that Twilio has been given should be over. */
  #playsUntil: number;
  #isPlaying = false;
  #isCallerSpeaking = false;
  /** The last utterance, until its turn has ended. */
  #unanswered: string | undefined;
  #wasFilled = false;
  #wasPrompted = false;
  #endAfterTurn: Ending | undefined;
  #ending: Ending | undefined;
  #isClosed = false;

  constructor(context: VoiceContext, call: RelayCall, socket: Socket, greeting: string) {
    this.#context = context;
    this.#socket = socket;
    this.#playsUntil = Date.now() + speakingMs(greeting);
    this.#speaker = new Speaker((frame) => {
      clearTimeout(this.#timers.get('filler'));
      this.#playsUntil = Math.max(Date.now(), this.#playsUntil) + speakingMs(frame.token);
      socket.send(JSON.stringify(frame));
    });
    this.#listener = new Listener(context, call, async (utterance, receipt) => {
      this.#unanswered = utterance;
      this.#wasFilled = false;
      this.#awaitQuiet();
      const outcome = await receipt;
      if (outcome === 'stored' || outcome === 'duplicate' || this.#unanswered !== utterance) return;
      this.#unanswered = undefined;
      this.#announce(context.settings.repeat_prompt);
    });
    this.#setTimer('length', call.began + context.settings.max_call_minutes * 60_000 - Date.now(), () =>
      this.#giveUp(),
    );
    this.#awaitQuiet();
  }

  hear(frame: z.infer<typeof sessionFrame>): void {
    if (frame.type === 'error') this.#context.logger.warn(`Twilio reported an error in a call: ${frame.description}`);
    else if (frame.type === 'info') this.#noteSpeaking(frame.name, frame.value === 'on');
    else if (frame.type === 'interrupt') {
      this.#noteSpeaking('agentSpeaking', false);
      this.#listener.cutOff(this.#speaker.interrupt(frame.utteranceUntilInterrupt));
    } else if (!this.#ending && !this.#endAfterTurn) {
      this.#wasPrompted = false;
      this.#isCallerSpeaking = frame.type === 'prompt' && !frame.last;
      if (frame.type === 'dtmf') this.#listener.press(frame.digit);
      else if (frame.last) this.#listener.hear(frame.voicePrompt);
    }
    this.#awaitQuiet();
  }

  take(utterance: string, cue: RelayCue): void {
    if (this.#ending) return;
    this.#listener.cutOff(this.#speaker.take(utterance, cue));
    if (cue.type === 'tool_started' && !this.#wasFilled) this.#setTimer('filler', FILLER_AFTER_MS, () => this.#fill());
    if (cue.type === 'end_after_turn') this.#endAfterTurn = cue.ending;
    if (cue.type === 'end_after_turn' || cue.type === 'turn_ended') clearTimeout(this.#timers.get('filler'));
    if (cue.type === 'turn_ended') {
      this.#ending = this.#endAfterTurn;
      if (this.#unanswered === utterance) this.#unanswered = undefined;
    }
    this.#awaitQuiet();
  }

  /** Resolves once all that the caller said is stored. */
  async close({ callerLeft }: { callerLeft: boolean }): Promise<void> {
    this.#isClosed = true;
    for (const timer of this.#timers.values()) clearTimeout(timer);
    this.#listener.flushDigits();
    if (callerLeft) this.#listener.cutOff(this.#speaker.abandon());
    await this.#listener.settled;
  }

  #noteSpeaking(who: string, isOn: boolean): void {
    if (who === 'clientSpeaking') this.#isCallerSpeaking = isOn;
    if (who !== 'agentSpeaking') return;
    this.#isPlaying = isOn;
    if (!isOn) this.#playsUntil = Date.now();
  }

  /** Sets what happens if nothing more does. It is set anew at each sign of life, so a busy call never runs into it. */
  #awaitQuiet(): void {
    const playingMs = Math.max(0, this.#playsUntil - Date.now()) + (this.#isPlaying ? OVERRUN_MS : 0);
    this.#setTimer('quiet', playingMs + this.#patienceMs(), () => this.#onQuiet());
  }

  #patienceMs(): number {
    if (this.#ending) return AFTER_LAST_WORD_MS;
    const isBusy = this.#unanswered !== undefined || this.#isCallerSpeaking;
    return isBusy ? LONGEST_TURN_MS : this.#context.settings.silence_seconds * 1000;
  }

  #onQuiet(): void {
    const ending = this.#ending ?? this.#endAfterTurn;
    if (ending) {
      this.#socket.send(JSON.stringify({ type: 'end', handoffData: ending }));
    } else if (this.#wasPrompted) {
      this.#giveUp();
    } else {
      this.#wasPrompted = true;
      this.#unanswered = undefined;
      this.#isCallerSpeaking = false;
      this.#announce(this.#context.settings.silence_prompt);
    }
  }

  #fill(): void {
    this.#wasFilled = true;
    this.#announce(this.#context.settings.filler, { isFiller: true });
  }

  #giveUp(): void {
    if (this.#ending) return;
    this.#ending = this.#endAfterTurn ?? 'hang_up';
    this.#announce(this.#context.settings.goodbye);
  }

  #announce(...phrase: Parameters<Speaker['announce']>): void {
    this.#speaker.announce(...phrase);
    this.#awaitQuiet();
  }

  #setTimer(name: 'quiet' | 'filler' | 'length', delayMs: number, act: () => void): void {
    clearTimeout(this.#timers.get(name));
    if (!this.#isClosed) this.#timers.set(name, setTimeout(act, Math.max(0, delayMs)));
  }
}

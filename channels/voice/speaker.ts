import type { RelayCue } from './relay-link.ts';
import { SpeechStream } from './speech.ts';
import { Transcript } from './transcript.ts';

export type TextFrame = { type: 'text'; token: string; last: boolean; preemptible?: boolean };

/** Turns a call's cues into speech: each word once, and none of an answer that the caller has cut off. */
export class Speaker {
  readonly #send: (frame: TextFrame) => void;
  readonly #transcript = new Transcript();
  readonly #keys = new Set<string>();
  /** The answer that the model is writing. */
  #writing: { utterance: string; stream: SpeechStream; note?(speech: string): void } | undefined;
  /** The utterance whose turn is under way, whether the caller has cut it off, and whether its answer is a streamed one. */
  #turn: { utterance: string; isCutOff: boolean; isStreamed: boolean } | undefined;

  constructor(send: (frame: TextFrame) => void) {
    this.#send = send;
  }

  /** Gives what has now been heard of an answer that was cut off, if the cue adds to that. */
  take(utterance: string, cue: RelayCue): Map<string, string> {
    if (this.#turn?.utterance !== utterance) this.#turn = { utterance, isCutOff: false, isStreamed: false };
    const turn = this.#turn;
    if (cue.type === 'write' || cue.type === 'reset') turn.isStreamed = cue.type === 'write';
    if (cue.type === 'write' && !turn.isCutOff) {
      this.#writing ??= { utterance, stream: new SpeechStream() };
      this.#speakOn(this.#writing.stream.write(cue.markdown), false);
    } else if (cue.type === 'say' && !this.#keys.has(cue.key)) {
      this.#keys.add(cue.key);
      this.#finishWriting();
      // A streamed answer is its turn's last, so every part from here on repeats it.
      if (turn.isStreamed) return new Map();
      // An interruption stops the model. What a workflow says after it is news, such as that a booking was made.
      this.#speak(cue.speech, utterance);
      if (turn.isCutOff) return new Map([[utterance, this.#transcript.spokenFor(utterance)]]);
    } else if (cue.type === 'reset' || cue.type === 'turn_ended') {
      this.#finishWriting();
      if (cue.type === 'turn_ended') this.#turn = undefined;
    }
    return new Map();
  }

  /** Says a phrase of the channel's own. Whatever comes next may cut a filler short. */
  announce(speech: string, { isFiller = false } = {}): void {
    this.#finishWriting();
    this.#speak(speech, undefined, isFiller);
  }

  /** Twilio has thrown away all that it had not yet said. Gives what was heard of each answer that this cut short. */
  interrupt(said: string): Map<string, string> {
    const heard = this.#transcript.cut(said, this.#writing?.note && this.#writing.utterance);
    if (this.#turn && heard.has(this.#turn.utterance)) {
      this.#turn.isCutOff = true;
      this.#writing = undefined;
    }
    return heard;
  }

  /** The same when the caller has hung up, and Twilio reports nothing: only an answer that is being written is cut. */
  abandon(): Map<string, string> {
    const utterance = this.#writing?.utterance;
    return new Map(utterance ? [[utterance, this.#transcript.spokenFor(utterance)]] : []);
  }

  #speak(token: string, utterance?: string, preemptible = false): void {
    this.#transcript.begin(utterance)(token);
    this.#send({ type: 'text', token, last: true, ...(preemptible && { preemptible }) });
  }

  #speakOn(token: string, last: boolean): void {
    const writing = this.#writing;
    if (!writing || !(token || (last && writing.note))) return;
    writing.note ??= this.#transcript.begin(writing.utterance);
    writing.note(token);
    this.#send({ type: 'text', token, last });
  }

  #finishWriting(): void {
    this.#speakOn(this.#writing?.stream.flush() ?? '', true);
    this.#writing = undefined;
  }
}

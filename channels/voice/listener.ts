import { describeError, type Receipt, SwitchboardError } from 'switchboard/sdk';
import { backOff } from '../_transport/backoff.ts';
import { utteranceOf, type VoiceContext } from './call.ts';

const BETWEEN_DIGITS_MS = 2000;
const MAX_DIGITS = 64;
/** About half a minute's worth. */
const MAX_ATTEMPTS = 8;
const MAX_WAITING = 100;

/** Passes on what the caller says, keys in and cuts off, in order. Twilio sends nothing twice, so a failure is retried here. */
export class Listener {
  readonly #context: VoiceContext;
  readonly #call: { sid: string; from: string; session: number };
  readonly #onUtterance: (utterance: string, receipt: Promise<Receipt | undefined>) => void;
  #line: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  #utterances = 0;
  #digits = '';
  #digitTimer: NodeJS.Timeout | undefined;

  constructor(
    context: VoiceContext,
    call: { sid: string; from: string; session: number },
    onUtterance: (utterance: string, receipt: Promise<Receipt | undefined>) => void,
  ) {
    this.#context = context;
    this.#call = call;
    this.#onUtterance = onUtterance;
  }

  hear(text: string): void {
    this.flushDigits();
    if (!text.trim()) return;
    const { sid, from, session } = this.#call;
    const utterance = `${session}.${++this.#utterances}`;
    const message = utteranceOf({ call: sid, utterance }, from, text);
    this.#onUtterance(
      utterance,
      this.#inOrder(() => this.#context.receive(message)),
    );
  }

  /** Digits make one message, which ends at # or a pause. */
  press(digit: string): void {
    clearTimeout(this.#digitTimer);
    if (digit !== '#' || !this.#digits) this.#digits += digit;
    if (digit === '#' || this.#digits.length >= MAX_DIGITS) this.flushDigits();
    else this.#digitTimer = setTimeout(() => this.flushDigits(), BETWEEN_DIGITS_MS);
  }

  flushDigits(): void {
    const digits = this.#digits;
    this.#digits = '';
    clearTimeout(this.#digitTimer);
    if (digits) this.hear(digits);
  }

  /** Takes what was heard of the answer to each of these utterances. */
  cutOff(answers: Map<string, string>): void {
    const { sid } = this.#call;
    for (const [utterance, heard] of answers) {
      void this.#inOrder(() =>
        this.#context.interrupt({ conversation: sid, replyTo: { call: sid, utterance } }, heard),
      );
    }
  }

  /** Resolves once all that came so far has been dealt with. */
  get settled(): Promise<unknown> {
    return this.#line;
  }

  #inOrder<T>(work: () => Promise<T>): Promise<T | undefined> {
    if (this.#waiting >= MAX_WAITING) return Promise.resolve(undefined);
    this.#waiting += 1;
    const done = this.#line.then(() => this.#persist(work)).finally(() => this.#waiting--);
    this.#line = done;
    return done;
  }

  async #persist<T>(work: () => Promise<T>): Promise<T | undefined> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await work();
      } catch (error) {
        if (attempt === MAX_ATTEMPTS || (error instanceof SwitchboardError && !error.retryable)) {
          this.#context.logger.error(`Something that a caller said could not be stored: ${describeError(error)}`);
          return undefined;
        }
        await backOff(attempt - 1, { retryable: true }, new AbortController().signal);
      }
    }
  }
}

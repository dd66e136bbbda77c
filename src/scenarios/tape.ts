import { isDeepStrictEqual } from 'node:util';
import type { SecretMask } from '../log/secret-mask.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Json } from '../sdk/json.ts';
import { firstDifference } from './difference.ts';
import { steady, withoutCallbackUrls } from './volatile.ts';

export interface Exchange<Answer> {
  request: Json;
  response?: Answer;
  error?: string;
}

export const DRIFT = 'drift';

/**
 * Requests of one kind with their answers, in order. Failed attempts at a request count as one exchange, and as none
 * once it succeeds, so a replay does not depend on retries or on how many models a tier has.
 */
export class Tape<Answer> {
  readonly exchanges: Exchange<Answer>[];
  readonly #what: string;
  readonly #mask: SecretMask;
  #played = 0;

  constructor(what: string, mask: SecretMask, exchanges: Exchange<Answer>[] = []) {
    this.#what = what;
    this.#mask = mask;
    this.exchanges = exchanges;
  }

  /** Keeps what comes of a request, and passes it on. */
  async record<Result>(
    question: object,
    asking: Promise<Result>,
    toAnswer: (result: Result) => Answer | Promise<Answer>,
  ): Promise<Result> {
    const keep = (outcome: Omit<Exchange<Answer>, 'request'>) => {
      const request = this.#clean(question, steady);
      if (hasFailed(request, this.exchanges.at(-1))) this.exchanges.pop();
      this.exchanges.push({ request, ...this.#clean(outcome, withoutCallbackUrls) });
    };
    try {
      const result = await asking;
      keep({ response: await toAnswer(result) });
      return result;
    } catch (error) {
      keep({ error: this.#mask.describe(error) });
      throw error;
    }
  }

  /** The recorded answer, if this is the request that comes next. */
  play(question: object): Answer {
    const request = this.#clean(question, steady);
    if (!hasFailed(request, this.exchanges[this.#played - 1])) {
      const next = this.exchanges[this.#played];
      const difference = next ? firstDifference(next.request, request) : 'It was never made then.';
      if (difference) throw drift(`${this.#what} ${this.#played + 1} differs from the recording. ${difference}`);
      this.#played += 1;
    }
    const { response, error = '' } = this.exchanges[this.#played - 1] ?? {};
    if (response === undefined) throw new SwitchboardError('recorded_failure', error);
    return response;
  }

  assertPlayedOut(): void {
    if (this.#played < this.exchanges.length) {
      throw drift(`${this.#what} ${this.#played + 1} of the recording was not made this time.`);
    }
  }

  #clean(value: object, steadied: (text: string) => string) {
    const clean = (_: string, item: unknown) => (typeof item === 'string' ? steadied(this.#mask.apply(item)) : item);
    return JSON.parse(JSON.stringify(value, clean));
  }
}

const hasFailed = (request: Json, last: Exchange<unknown> | undefined) =>
  last?.error !== undefined && isDeepStrictEqual(last.request, request);

const drift = (message: string) =>
  new SwitchboardError(DRIFT, `${message}\nIf the change is meant, run the scenario with --record again.`);

import { SwitchboardError } from '../sdk/errors.ts';

const RETRY_AFTER_MS = 1000;

/** How much of something the process may hold at once. What is over is refused at once, for its sender to try again. */
export class Allowance {
  readonly #what: string;
  #left: number;

  constructor(amount: number, what: string) {
    this.#left = amount;
    this.#what = what;
  }

  /** Gives the way to give it back, which is to be called once. */
  take(amount: number): () => void {
    if (amount > this.#left) {
      throw new SwitchboardError('overloaded', `The gateway is holding all the ${this.#what} that it can`, {
        hint: 'Try again.',
        retryable: true,
        retryAfterMs: RETRY_AFTER_MS,
      });
    }
    this.#left -= amount;
    return () => {
      this.#left += amount;
    };
  }
}

export const isOverload = (error: unknown): error is SwitchboardError =>
  error instanceof SwitchboardError && error.code === 'overloaded';

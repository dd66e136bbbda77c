import type { SwitchboardError } from '../sdk/errors.ts';

const FIRST_PAUSE_MS = 30_000;
const LONGEST_PAUSE_MS = 300_000;

/** How many in a row of each kind of failure show that a model is down. Other kinds say nothing of the next request. */
const FAILURES_TO_OPEN: Record<string, number> = {
  unauthorized: 1,
  out_of_credit: 1,
  not_found: 1,
  timeout: 1,
  unavailable: 3,
  unexpected: 3,
};

interface Breaker {
  failures: number;
  /** Set while it is open. */
  pauseMs?: number;
  openUntil: number;
}

/** Remembers which models are down, so that turns do not each have to find out. */
export class Breakers {
  readonly #breakers = new Map<string, Breaker>();

  /** Whether to pass a model over. When its pause has run out, one caller is let through to try it. */
  passOver(model: string, now: number): boolean {
    const breaker = this.#breakers.get(model);
    if (!breaker?.pauseMs) return false;
    if (now < breaker.openUntil) return true;
    breaker.pauseMs = Math.min(breaker.pauseMs * 2, LONGEST_PAUSE_MS);
    breaker.openUntil = now + breaker.pauseMs;
    return false;
  }

  /** Ends a model's pause, so that the next call tries it. */
  tryAgain(model: string): void {
    const breaker = this.#breakers.get(model);
    if (breaker) breaker.openUntil = 0;
  }

  /** Takes in how a call ended, and says if that changed the model's standing. */
  note(model: string, error: SwitchboardError | undefined, now: number): 'down' | 'up' | undefined {
    const breaker = this.#breakers.get(model) ?? { failures: 0, openUntil: 0 };
    if (!error) {
      this.#breakers.delete(model);
      return breaker.pauseMs ? 'up' : undefined;
    }
    const limit = FAILURES_TO_OPEN[error.code];
    if (limit === undefined || breaker.pauseMs) return undefined;
    this.#breakers.set(model, breaker);
    if (++breaker.failures < limit) return undefined;
    Object.assign(breaker, { pauseMs: FIRST_PAUSE_MS, openUntil: now + FIRST_PAUSE_MS });
    return 'down';
  }
}

import { setTimeout as sleep } from 'node:timers/promises';

const BETWEEN_TRIES_MS = 500;

/** Repeats some work that is safe to repeat until it succeeds or, after a failure, `isWorthIt` no longer holds. */
export async function keepTrying<T>(work: () => Promise<T>, isWorthIt: (elapsedMs: number) => boolean): Promise<T> {
  for (const began = performance.now(); ; await sleep(BETWEEN_TRIES_MS, undefined, { ref: false })) {
    try {
      return await work();
    } catch (error) {
      if (!isWorthIt(performance.now() - began)) throw error;
    }
  }
}

const INTERVAL_MS = 1000;

export interface Poll<T> {
  /** Looks now rather than at the next interval. A nudge before `wait` is not lost. */
  nudge(): void;
  /** The first thing that is found, or undefined if the signal aborts first. */
  wait(signal?: AbortSignal): Promise<T | undefined>;
}

/** Looks for something whenever it is nudged, and every second in case a nudge was lost. A look that fails finds nothing. */
export function pollUntil<T>(look: () => Promise<T | undefined>): Poll<T> {
  let nudged = false;
  let rouse: (() => void) | undefined;
  const nudge = () => {
    nudged = true;
    rouse?.();
  };
  const wait = async (signal?: AbortSignal) => {
    const timer = setInterval(nudge, INTERVAL_MS);
    signal?.addEventListener('abort', nudge);
    try {
      for (;;) {
        if (!nudged && !signal?.aborted) await new Promise<void>((resolve) => (rouse = resolve));
        nudged = false;
        const found = await look().catch(() => undefined);
        if (found !== undefined || signal?.aborted) return found;
      }
    } finally {
      clearInterval(timer);
      signal?.removeEventListener('abort', nudge);
    }
  };
  return { nudge, wait };
}

interface Deadline {
  timeoutMs: number;
  timeoutError(): Error;
  signal?: AbortSignal;
}

/** Runs work that is given a signal, and rejects as soon as the time is up or `signal` aborts, even if the work goes on. */
export async function withDeadline<T>(work: (signal: AbortSignal) => Promise<T>, deadline: Deadline): Promise<T> {
  deadline.signal?.throwIfAborted();
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(deadline.timeoutError()), deadline.timeoutMs);
  const follow = () => controller.abort(deadline.signal?.reason);
  deadline.signal?.addEventListener('abort', follow);
  try {
    return await new Promise<T>((resolve, reject) => {
      controller.signal.addEventListener('abort', () => reject(controller.signal.reason));
      work(controller.signal).then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    deadline.signal?.removeEventListener('abort', follow);
  }
}

/** Waits for a promise, but no longer than this. Resolves to whether it settled in time. */
export async function settlesWithin(timeoutMs: number, promise: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, timeoutMs, false);
  });
  const settled = await Promise.race([late, Promise.allSettled([promise]).then(() => true)]);
  clearTimeout(timer);
  return settled;
}

/** Does some work now and then again, each time `intervalMs` after the last has ended, until the result is called. */
export function repeat(intervalMs: number, work: () => Promise<void>, onError: (error: unknown) => void): () => void {
  let stopped = false;
  let timer: NodeJS.Timeout | undefined;
  const run = async () => {
    await work().catch((error) => stopped || onError(error));
    if (!stopped) timer = setTimeout(run, intervalMs);
  };
  void run();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}

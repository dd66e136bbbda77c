/** Gives a way to run work of which only so much may be under way at once. The rest waits, in order. */
export function fewAtOnce(most: number): <T>(work: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let free = most;
  return async (work) => {
    if (free > 0) free--;
    else await new Promise<void>((begin) => waiting.push(begin));
    try {
      return await work();
    } finally {
      // The place is handed on, so that no newcomer slips in between.
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}

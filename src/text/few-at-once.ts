/** So many permits. Whoever finds none free waits, in order. */
export function permits(count: number): { take(): Promise<void>; giveBack(): void } {
  const waiting: (() => void)[] = [];
  let free = count;
  return {
    async take() {
      if (free > 0) free--;
      else await new Promise<void>((begin) => waiting.push(begin));
    },
    giveBack() {
      // The permit is handed on, so that no newcomer slips in between.
      const next = waiting.shift();
      if (next) next();
      else free++;
    },
  };
}

/** Gives a way to run work of which only so much may be under way at once. The rest waits, in order. */
export function fewAtOnce(most: number): <T>(work: () => Promise<T>) => Promise<T> {
  const { take, giveBack } = permits(most);
  return (work) => take().then(work).finally(giveBack);
}

import { expect, onTestFinished, test, vi } from 'vitest';
import { attempt } from './attempt.ts';

test('an answer that keeps coming may take longer than the timeout', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  async function* steady() {
    for (const word of ['one', 'two', 'three']) {
      vi.advanceTimersByTime(9000);
      yield word;
    }
  }
  const limits = { service: { name: 'Slow' }, timeoutSeconds: 10, signal: new AbortController().signal };
  const aborted = await attempt(limits, async ({ follow, signal }) => {
    for await (const _ of follow(steady()));
    return signal.aborted;
  });
  expect(aborted).toBe(false);
});

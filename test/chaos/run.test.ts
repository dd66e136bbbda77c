import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BUNDLED, needs } from '../processes.ts';
import { runChaos } from './run.ts';

test('through every kind of fault, each acknowledged message is answered once and in order', async (context) => {
  needs(context, 'redis-server', 'redis-server');
  const size = { messages: 120, conversations: 32, perSecond: 15 };
  const outcome = await runChaos({ program: BUNDLED, seed: 1, ...size, signal: context.signal });
  expect(outcome.failures, `The logs are in ${outcome.folder}`).toEqual([]);
  expect(outcome.answered + outcome.apologisedFor).toBe(outcome.counts.acknowledged);
  for (const count of [outcome.answered, outcome.apologies, outcome.copies.mail]) expect(count).toBeGreaterThan(0);
}, 180_000);

test("without the unique key on platforms' ids, the checker finds doubled replies and tool runs", async (context) => {
  needs(context, 'redis-server', 'redis-server');
  const size = { messages: 30, conversations: 8, perSecond: 100 };
  const { violations, folder } = await runChaos({
    program: BUNDLED,
    seed: 1,
    ...size,
    calm: true,
    sabotage: true,
    signal: context.signal,
  });
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  expect(new Set(violations.map(({ kind }) => kind))).toEqual(new Set(['doubled', 'tool ran twice']));
});

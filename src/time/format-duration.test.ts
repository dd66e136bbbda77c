import fc from 'fast-check';
import { expect, test } from 'vitest';
import { duration } from '../yaml/shapes.ts';
import { formatDuration } from './format-duration.ts';

test('a length of time reads back as it was written', () => {
  expect(formatDuration(90_060_500)).toBe('1d 1h 1m 0.5s');
  const readsBack = (ms: number) => duration.parse(formatDuration(ms)) === ms;
  fc.assert(fc.property(fc.integer({ min: 1, max: 300_000_000_000 }), readsBack), { seed: 1 });
});

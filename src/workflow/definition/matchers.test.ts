import { expect, test } from 'vitest';
import { match, matcherSchema } from './matchers.ts';

const JULY = { value: '2026-07-01', words: 'July 1st' };

test.each([
  [{ value: 50 }, 50, true],
  [{ value: 50 }, '50', true],
  [{ value: '50' }, 50, true],
  [{ value: 0 }, '', false],
  [{ value: true }, 'yes', true],
  [{ value: false }, 'maybe', false],
  [{ value: 'Ada' }, 'ada', false],
  [{ value: { a: [1] } }, { equals: { a: [1] } }, true],
  [undefined, null, false],
  [{ value: 10 }, { greater_than: 9, less_than: 11 }, true],
  [{ value: 10 }, { greater_than: 10 }, false],
  [{ value: null }, { less_than: 1 }, false],
  [{ value: 'many' }, { greater_than: 1 }, false],
  [undefined, { less_than: 1 }, false],
  [JULY, { greater_than: '2026-06-30' }, true],
  [JULY, { less_than: '2026-07-01T00:01' }, true],
  [JULY, { greater_than: 2000 }, false],
  [JULY, { contains: 'july 1' }, true],
  [JULY, { contains: '07-01' }, true],
  [JULY, { not_contains: 'July' }, false],
  [undefined, { not_contains: 'July' }, true],
  [JULY, { matches: '^July' }, true],
  [undefined, { matches: '' }, false],
  [{ value: false }, { exists: true }, true],
  [undefined, { exists: false }, true],
])('%j against %j is %s', (entry, written, passed) => {
  expect(match('key', entry, matcherSchema.parse(written)).passed).toBe(passed);
});

test('the reason gives the value and the test', () => {
  const matcher = matcherSchema.parse({ greater_than: 25 });
  expect(match('days', { value: 5 }, matcher).reason).toBe('days is 5, which does not meet greater_than 25');
  expect(match('days', undefined, matcher).reason).toBe('days has no value, which does not meet greater_than 25');
});

test.each([{}, { bigger: 1 }, { less_than: '2026-13-45' }])('%j is refused, and never passes', (written) => {
  expect(matcherSchema.safeParse(written).success).toBe(false);
});

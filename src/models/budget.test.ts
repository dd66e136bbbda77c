import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SwitchboardError } from '../sdk/errors.ts';
import { Breakers } from './breakers.ts';
import { admit, backOff, NEW_BUDGET, report } from './budget.ts';

const call = { id: 'a', tokens: 10 };
const withBucket = (kind, remaining) =>
  report(NEW_BUDGET, 'first', [{ kind, limit: 1000, remaining, resetAt: 9000 }], 0);

test.each([
  ['requests', 100, 0],
  ['requests', 99, 8000],
  ['tokens', 50, 0],
  ['tokens', 49, 8000],
])('with %s at %i of 1,000, a call waits %i ms', (kind, remaining, waitMs) => {
  expect(admit(withBucket(kind, remaining), call, 1000).waitMs).toBe(waitMs);
  expect(admit(withBucket(kind, remaining), call, 9000).waitMs).toBe(0);
});

test('a call that is larger than the whole limit is not kept waiting for ever', () => {
  expect(admit(withBucket('tokens', 900), { id: 'a', tokens: 5000 }, 9000).waitMs).toBe(0);
});

test('with no retry-after, the wait starts at 60 s and doubles to 5 minutes; errors that come together count once', () => {
  let budget = NEW_BUDGET;
  const waits = Array.from({ length: 5 }, () => {
    const now = budget.blockedUntil;
    budget = backOff(backOff(budget, undefined, now), undefined, now + 1);
    return admit(budget, call, now).waitMs / 1000;
  });
  expect(waits).toEqual([60, 120, 240, 300, 300]);
  expect(admit(backOff(NEW_BUDGET, 7000, 0), call, 0).waitMs).toBe(7000);
});

test('however calls overlap and their reports cross, a window never takes more than its limit', () => {
  const LIMIT = 10;
  const steps = fc.array(
    fc.record({ action: fc.constantFrom('ask', 'ask', 'arrive', 'report'), pick: fc.nat(), ms: fc.nat(15) }),
    { minLength: 100, maxLength: 400 },
  );
  let mostUsed = 0;
  fc.assert(
    fc.property(steps, (script) => {
      let [budget, now, used, resetAt] = [
        report(NEW_BUDGET, '', [{ kind: 'requests', limit: LIMIT, remaining: LIMIT, resetAt: 0 }], 0),
        1,
        0,
        0,
      ];
      const [sent, answered] = [[], []];
      for (const [index, { action, pick, ms }] of script.entries()) {
        now += ms;
        const take = (list) => list.splice(pick % list.length, 1)[0];
        if (action === 'ask') {
          const verdict = admit(budget, { id: `${index}`, tokens: 0 }, now);
          budget = verdict.budget;
          if (verdict.waitMs === 0) sent.push(`${index}`);
        } else if (action === 'arrive' && sent.length > 0) {
          if (now >= resetAt) [used, resetAt] = [0, now + 500];
          mostUsed = Math.max(mostUsed, ++used);
          answered.push([take(sent), [{ kind: 'requests', limit: LIMIT, remaining: LIMIT - used, resetAt }]]);
        } else if (action === 'report' && answered.length > 0) budget = report(budget, ...take(answered), now);
      }
      return mostUsed <= LIMIT;
    }),
    { seed: 1, numRuns: 200 },
  );
  expect(mostUsed).toBe(LIMIT);
});

test('a model is passed over after three failures, tried again by one caller after a pause, and back on a success', () => {
  const breakers = new Breakers();
  const overloaded = new SwitchboardError('unavailable', 'Overloaded');
  expect([1, 2, 3].map(() => breakers.note('m', overloaded, 0))).toEqual([undefined, undefined, 'down']);
  expect([29_000, 30_000, 30_001, 89_000].map((now) => breakers.passOver('m', now))).toEqual([true, false, true, true]);
  expect([breakers.note('m', undefined, 89_001), breakers.passOver('m', 89_002)]).toEqual(['up', false]);
  expect([
    breakers.note('m', new SwitchboardError('invalid_request', ''), 0),
    breakers.note('m', new SwitchboardError('out_of_credit', ''), 0),
  ]).toEqual([undefined, 'down']);
});

test('while the first call has yet to report, others wait for it, but a live one goes ahead', () => {
  const { budget } = admit(NEW_BUDGET, call, 0);
  expect([false, true].map((cannotWait) => admit(budget, { ...call, cannotWait }, 1).waitMs)).toEqual([100, 0]);
});

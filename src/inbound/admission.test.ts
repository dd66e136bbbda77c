import { expect, test } from 'vitest';
import { isAllowed, RateWindows } from './admission.ts';

test.each([
  ['*@example.com', 'Ann@Example.com', true],
  ['*@example.com', 'ann@example.com.evil.test', false],
  ['*@example.com', 'ann@exampleXcom', false],
  ['*@*.example.com', 'ann@mail.example.com', true],
  ['+1555*', '+15550100000', true],
  ['a*a', 'a', false],
  ['U1', 'U12', false],
])('the entry %s and the sender %s: %s', (entry, id, allowed) => {
  expect(isAllowed([entry], { sender: { id } })).toBe(allowed);
});

test('an entry may name a group, and an empty list admits nobody', () => {
  const message = { sender: { id: 'U1' }, groups: ['C1'] };
  expect([isAllowed(['C1'], message), isAllowed([], message)]).toEqual([true, false]);
});

test("a sender's count starts again after a minute, and leaves out a message's twin", () => {
  const rates = new RateWindows();
  const counts = [
    ['a', '1', 0],
    ['a', '2', 10],
    ['a', '2', 11],
    ['b', '3', 30_000],
    ['a', '4', 60_000],
    ['b', '5', 60_000],
  ] as const;
  expect(counts.map(([sender, id, at]) => rates.count(sender, id, at))).toEqual([1, 2, 2, 1, 1, 2]);
});

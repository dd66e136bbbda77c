import { expect, test } from 'vitest';
import { checkValue } from './fields.ts';

/** Late on Wednesday 1 July in Los Angeles, and already the 2nd in UTC. */
const clock = { now: new Date('2026-07-02T05:30Z'), timezone: 'America/Los_Angeles' };
const fieldOf = (field: string | object) => (typeof field === 'string' ? { type: field } : field);
const CHOICE = { type: 'choice', options: ['Café', 'Resume', 'Résumé'] };

test.each([
  ['text', '  Ada ', 'Ada'],
  ['text', 7, '7'],
  [{ type: 'text', pattern: '^A-\\d+$' }, 'A-12', 'A-12'],
  ['number', '£1,250.50', 1250.5],
  ['number', '-.5', -0.5],
  [{ type: 'number', min: 0, max: 0 }, 0, 0],
  ['boolean', 'Yes', true],
  ['boolean', false, false],
  ['email', 'Ada@Example.com', 'ada@example.com'],
  ['phone', '+44 (0)20 7946-0000', '+442079460000'],
  [CHOICE, 'cafe', 'Café'],
  [CHOICE, 'Résumé', 'Résumé'],
  ['date', '2028-02-29', '2028-02-29'],
  ['date', 'today', '2026-07-01'],
  ['date', 'tomorrow', '2026-07-02'],
  ['date', 'yesterday', '2026-06-30'],
  ['date', 'July 1st', '2026-07-01'],
  ['date', 'June 30th', '2027-06-30'],
  ['date', 'Friday', '2026-07-03'],
  ['date', 'last Friday', '2026-06-26'],
  ['date', 'in 3 days', '2026-07-04'],
  ['date', '13/07/2026', '2026-07-13'],
])('%j takes %j as %j', async (field, given, value) => {
  expect(await checkValue(fieldOf(field), given, clock)).toEqual({ value });
});

test.each([
  ['text', ' ', 'is empty'],
  ['text', ['a'], 'is not a single value'],
  ['text', null, 'is not a single value'],
  [{ type: 'text', pattern: '^A', description: 'like A-12' }, 'B', 'is not in the expected form (like A-12)'],
  [{ type: 'text', pattern: '^(a+)+$' }, `${'a'.repeat(50)}!`, 'is not in the expected form'],
  ['number', '1,5', 'is not a number'],
  ['number', '$', 'is not a number'],
  [{ type: 'number', min: 1 }, 0, 'is less than 1'],
  [{ type: 'number', max: 1 }, '2', 'is more than 1'],
  ['boolean', 'maybe', 'is not a yes or a no'],
  ['email', 'ada@example', 'is not an email address'],
  ['email', 'a@example.com, b@example.com', 'is not an email address'],
  ['phone', '12345', 'is not a phone number'],
  [CHOICE, 'tea', 'is not one of: Café, Resume, Résumé'],
  ['date', '2026-02-30', 'is not a date on the calendar'],
  ['date', '05/07/2026', 'could be read with the day or the month first, so please name the month'],
  ['date', 'August', 'is not one exact date'],
  ['date', 'next week', 'is not one exact date'],
  ['date', 'July 3 to July 5', 'is not one exact date'],
])('%j refuses %j, which %s', async (field, given, reason) => {
  expect(await checkValue(fieldOf(field), given, clock)).toEqual({ reason });
});

test('text has a limit', async () => {
  expect(await checkValue({ type: 'text' }, 'a'.repeat(10_001), clock)).toEqual({
    reason: 'is longer than 10000 characters',
  });
});

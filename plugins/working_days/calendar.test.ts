import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addWorkingDays, countWorkingDays } from './calendar.ts';
import manifest from './manifest.ts';

const daysOff = { weekend: ['saturday', 'sunday'], holidays: ['2026-12-25', '2026-12-28'] };

test('weekends and holidays are not working days', () => {
  expect(countWorkingDays('2026-12-21', '2027-01-03', daysOff)).toBe(8);
  expect(countWorkingDays('2026-12-22', '2026-12-21', daysOff)).toBe(0);
  expect(addWorkingDays('2026-12-24', 1, daysOff)).toBe('2026-12-29');
  expect(addWorkingDays('2026-12-29', -1, daysOff)).toBe('2026-12-24');
  expect(addWorkingDays('2026-06-04', 1, { weekend: ['Friday', 'Saturday'], holidays: [] })).toBe('2026-06-07');
});

test('counting undoes adding', () => {
  const property = fc.property(fc.integer({ min: 0, max: 800 }), (days) => {
    expect(countWorkingDays('2026-12-20', addWorkingDays('2026-12-20', days, daysOff), daysOff)).toBe(days);
  });
  fc.assert(property, { seed: 1 });
});

test('a date that is not on the calendar is refused, as is a range of centuries', () => {
  expect(() => addWorkingDays('2026-02-30', 1, daysOff)).toThrow('"2026-02-30" is not a date');
  expect(() => countWorkingDays('0001-01-01', '9999-01-01', daysOff)).toThrow('hundred years');
});

test('settings that name no day or date are faults', () => {
  expect(manifest.checkSettings(daysOff)).toEqual([]);
  expect(manifest.checkSettings({ weekend: ['sat'], holidays: ['25/12/2026'] })).toMatchObject([
    { key: 'weekend', message: '"sat" is not a day' },
    { key: 'holidays', message: '"25/12/2026" is not a date' },
  ]);
});

import { SwitchboardError } from 'switchboard/sdk';

export const WEEKDAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];
export const MAX_DAYS = 36_600;

const DAY_MS = 86_400_000;

export interface DaysOff {
  weekend: readonly string[];
  holidays: readonly string[];
}

const dateOf = (day: number) => new Date(day * DAY_MS).toISOString().slice(0, 10);

/** Days since 1970. Undefined for anything but a real date written as YYYY-MM-DD. */
export function dayNumberOf(date: string): number | undefined {
  const day = Date.parse(`${date}T00:00Z`) / DAY_MS;
  return Number.isInteger(day) && dateOf(day) === date ? day : undefined;
}

function read(date: string): number {
  const day = dayNumberOf(date);
  if (day === undefined) throw new SwitchboardError('invalid_request', `"${date}" is not a date like 2026-07-01`);
  return day;
}

function workingDayTest({ weekend, holidays }: DaysOff): (day: number) => boolean {
  const weekdaysOff = new Set(weekend.map((name) => WEEKDAYS.indexOf(name.toLowerCase())));
  const daysOff = new Set(holidays.map(read));
  return (day) => !weekdaysOff.has(new Date(day * DAY_MS).getUTCDay()) && !daysOff.has(day);
}

/** Both ends count. A range that ends before it starts has none. */
export function countWorkingDays(from: string, to: string, daysOff: DaysOff): number {
  const [first, last] = [read(from), read(to)];
  if (last - first > MAX_DAYS) throw new SwitchboardError('too_large', 'The dates are over a hundred years apart');
  return Array.from({ length: last - first + 1 }, (_, index) => first + index).filter(workingDayTest(daysOff)).length;
}

/** The day itself does not count. A negative number goes back. */
export function addWorkingDays(date: string, days: number, daysOff: DaysOff): string {
  const isWorkingDay = workingDayTest(daysOff);
  let day = read(date);
  for (let left = Math.abs(days); left > 0; ) {
    day += Math.sign(days);
    if (isWorkingDay(day)) left -= 1;
  }
  return dateOf(day);
}

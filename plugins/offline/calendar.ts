// A day is a YYYY-MM-DD string, and all arithmetic is in UTC, so the machine's zone plays no part.

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
export const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

export interface DayParts {
  year: number;
  month: number;
  day: number;
}

/** Undefined when the calendar has no such day. */
export function dayOf({ year, month, day }: DayParts): string | undefined {
  const date = new Date(Date.UTC(year, month - 1, day));
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists && year <= 9999 ? date.toISOString().slice(0, 10) : undefined;
}

export function partsOf(day: string): DayParts {
  return { year: Number(day.slice(0, 4)), month: Number(day.slice(5, 7)), day: Number(day.slice(8, 10)) };
}

export function isDay(value: unknown): value is string {
  return typeof value === 'string' && dayOf(partsOf(value)) === value;
}

export function addDays(day: string, count: number): string {
  return new Date(Date.parse(day) + count * 86_400_000).toISOString().slice(0, 10);
}

export function addMonths({ year, month, day }: DayParts, count: number): DayParts {
  const months = year * 12 + month - 1 + count;
  return { year: Math.floor(months / 12), month: (months % 12) + 1, day };
}

/** 0 is Sunday. */
export function weekdayOf(day: string): number {
  return new Date(day).getUTCDay();
}

/** The nearest such weekday after a day, or before it when `step` is -1. */
export function nextWeekday(day: string, weekday: number, step: 1 | -1): string {
  return addDays(day, (((weekday - weekdayOf(day)) * step + 7) % 7 || 7) * step);
}

/** Weeks begin on Monday. */
export function inWeekOf(day: string, weekday: number): string {
  return addDays(day, ((weekday + 6) % 7) - ((weekdayOf(day) + 6) % 7));
}

/** "1 July 2026". */
export function spellDay(day: string): string {
  const parts = partsOf(day);
  return `${parts.day} ${MONTHS[parts.month - 1]} ${parts.year}`;
}

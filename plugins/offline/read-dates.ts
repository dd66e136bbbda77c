import type { FieldBrief } from 'switchboard/sdk';
import {
  addDays,
  addMonths,
  type DayParts,
  dayOf,
  isDay,
  MONTHS,
  nextWeekday,
  partsOf,
  weekdayOf,
} from './calendar.ts';
import { isBirthday, looksBack, rangeRole, rangeStartOf } from './field-traits.ts';
import type { Form, Mention, Outcome } from './form.ts';
import { findRelativeDates, type RelativeDate } from './relative-dates.ts';
import { surroundings } from './sentences.ts';
import { byPosition, mask, textAt } from './spans.ts';
import { findWrittenDates, RANGE_LINK, type WrittenDate } from './written-dates.ts';

type FoundDate = WrittenDate | RelativeDate;

/** Where to look for a date that is not given in full: from `day`, in one direction. */
interface Bearing {
  day: string;
  step: 1 | -1;
  closesRange: boolean;
}

const RANGE_AFFINITY = 5;
const PAST = /\b(?:was|were|did|had|paid|bought|spent|went|took|lost|broke|happened|occurred|started|since|back on)\b/i;
const INTENDED =
  /\b(?:will|would|want|wanted|like|need|going|hoping|planning|thinking|wondering|can|could|told)\b|'ll|'d/i;

export function findDates(text: string, form: Form): Mention[] {
  const written = findWrittenDates(text, form.today, form.asked?.type === 'date');
  const found = [...written, ...findRelativeDates(mask(text, written), form.today)].sort(byPosition);
  const linked = (first?: FoundDate, second?: FoundDate) =>
    first !== undefined && second !== undefined && RANGE_LINK.test(text.slice(first.end, second.start));

  return found.map((date, index) => {
    const next = found[index + 1];
    const role =
      'sameDay' in date || linked(found[index - 1], date) ? 'closes' : linked(date, next) ? 'opens' : undefined;
    const whole = role === 'opens' && next ? borrowFromEnd(date, next, textAt(text, next)) : date;
    const { before } = surroundings(text, date);
    const past = PAST.test(before) && !INTENDED.test(before);
    return {
      start: date.start,
      end: date.end,
      affinity: (field) => (role && role === rangeRole(field, form.fields) ? RANGE_AFFINITY : 0),
      read: (field, current) => resolve(whole, textAt(text, date), field, current, past),
    };
  });
}

/** In "1st to 5th of July 2027", the start has its month and year from the end. So too with a week. */
function borrowFromEnd(start: FoundDate, end: FoundDate, endWords: string): FoundDate {
  if ('weekday' in start && 'fixed' in end && / week$/i.test(endWords) && start.weekday !== weekdayOf(end.fixed)) {
    return { start: start.start, end: start.end, fixed: nextWeekday(end.fixed, start.weekday, -1) };
  }
  if (!('day' in start) || !('day' in end) || start.year !== undefined) return start;
  if (end.month === undefined) return { ...start, year: end.year };
  const month = start.month ?? (start.day > end.day ? ((end.month + 10) % 12) + 1 : end.month);
  return { ...start, month, year: end.year && end.year - (month > end.month ? 1 : 0) };
}

function resolve(date: FoundDate, words: string, field: FieldBrief, form: Form, past: boolean): Outcome {
  if ('fixed' in date) return { value: date.fixed };
  const opener = rangeStartOf(field, form.fields);
  const start = opener && form.data[opener.key];
  const bearing: Bearing = isDay(start)
    ? { day: start, step: 1, closesRange: true }
    : { day: form.today, step: past || looksBack(field) ? -1 : 1, closesRange: false };
  if ('weekday' in date) return { value: nextWeekday(bearing.day, date.weekday, bearing.step) };
  if ('sameDay' in date) return isDay(start) ? { value: start } : { problem: 'I need to know which day that is.' };
  if (date.ambiguous && date.month && date.day) {
    const spelt = (day: number, month: number) => [day, MONTHS[month - 1], date.year].filter(Boolean).join(' ');
    const readings = `${spelt(date.day, date.month)} or ${spelt(date.month, date.day)}`;
    return { problem: `"${words}" could be ${readings}, so please write the month as a word.` };
  }
  if (date.year === undefined && isBirthday(field)) return { problem: `I need the year as well as "${words}".` };
  const value = nearest(date, bearing, form.data[field.key]);
  return value ? { value } : { problem: `"${words}" isn't a date on the calendar.` };
}

function nearest({ day, month, year }: WrittenDate, bearing: Bearing, replaced: unknown): string | undefined {
  const from = partsOf(bearing.day);
  const first = (candidates: DayParts[]) =>
    candidates.map(dayOf).find((found) => found && (bearing.step > 0 ? found >= bearing.day : found <= bearing.day));
  if (month === undefined) {
    const sameMonth = isDay(replaced) ? dayOf({ ...partsOf(replaced), day }) : undefined;
    if (sameMonth && !(bearing.closesRange && sameMonth < bearing.day)) return sameMonth;
    return first([0, 1].map((months) => addMonths({ ...from, day }, months * bearing.step)));
  }
  if (year !== undefined) return dayOf({ year, month, day });
  const sameYear = dayOf({ year: from.year, month, day });
  if (sameYear && bearing.closesRange && isSlip(bearing.day, sameYear)) return sameYear;
  return first([0, 1].map((years) => ({ year: from.year + years * bearing.step, month, day })));
}

/** An end shortly before its start is for the workflow to refuse. "1 July to 30 June" is a whole year, and is meant. */
function isSlip(start: string, end: string): boolean {
  const wholeYear = partsOf(start).day === 1 && addDays(end, 1) === start;
  return end < start && end >= addDays(start, -31) && !wholeYear;
}

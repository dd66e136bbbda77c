import { addMonths, type DayParts, MONTHS, partsOf } from './calendar.ts';
import { mask, type Span, spanOf, TAKEN } from './spans.ts';

// Calendar dates are read here and not by chrono, which drops an impossible day and guesses at 01/02.

/** A date as it was written: it may lack its month or year, and may not exist. */
export interface WrittenDate extends Span, Partial<DayParts> {
  day: number;
  /** The day and the month could be the other way round. */
  ambiguous?: boolean;
}

const ORDINALS = `first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth
  fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth`.split(/\s+/);
const ORDINAL = `(?:(?:twenty|thirty)[ -])?(?:${ORDINALS.join('|')}|thirtieth)`;
const DAY = `\\d{1,2}(?:st|nd|rd|th)?|${ORDINAL}`;
const MONTH = `${MONTHS.join('|')}|febuary|sept|(?:jan|feb|mar|apr|jun|jul|aug|sep|oct|nov|dec)`;
const YEAR = String.raw`(?:,? (?:of )?(?<year>(?:19|20)\d\d(?![.,]?\d| ?(?:dollars|euros|pounds))|(?:next|this|last) year)\b)?`;
export const WEEKDAY = '(?:mon|tues|wednes|thurs|fri|satur|sun)day|mon|tues?|weds?|thu(?:rs?)?|fri';
const OPENING = String.raw`(?<![\w$€£#:/]|\d[.,])(?:(?:(?:next|this) )?(?:${WEEKDAY}|sat|sun),? (?:the )?)?`;
const NOT_A_TIME = String.raw`(?![:.,/]\d{2,3}\b| ?[ap]m\b)`;

const IN_WORDS = new RegExp(
  `${OPENING}(?:(?<month>${MONTH})\\.? {0,2}(?:the )?(?<day>${DAY})\\b${NOT_A_TIME}` +
    // In "for 4 July 1st" the month belongs with the ordinal, and in "5 may be enough" it is a verb.
    `|(?!\\d+ (?:${MONTH}) \\d+(?:st|nd|rd|th))(?<dayFirst>${DAY})(?: of | {0,2}|-)` +
    `(?<monthLast>${MONTH}|(?:next|this|last) month)\\b(?<!may(?= (?:be|have|not|need)\\b)))${YEAR}`,
  'gi',
);
const YEAR_FIRST = /(?<![\w/.]|[a-z]-)((?:19|20)\d\d)([-/.])(\d\d?)\2(\d\d?)(?![\d/]|[.-]\d{1,3}\b)/gi;
const YEAR_LAST =
  /(?<![\w/.+$€£]|[a-z]-)(?!24\/7\b)(\d\d?)(?:([-/.])(\d\d?)\2((?:19|20)?\d\d)|\/(\d\d?))(?![\w/]|\.\d|-\d+(?![\d/.]))/gi;
const DAY_ALONE = new RegExp(`${OPENING}(?<day>${DAY})\\b${NOT_A_TIME}${YEAR}`, 'gi');

const LINK = ' {0,3}(?:-{1,2}|->|→|to|until|till?|through|thru|and) {0,3}(?:the )?';
export const RANGE_LINK = new RegExp(`^${LINK}$`, 'i');
const AFTER_DATE = new RegExp(`${TAKEN}${LINK}$`, 'i');
const BEFORE_DATE = new RegExp(`^${LINK}${TAKEN}`, 'i');
const NO_NOUN_FOLLOWS =
  /^ *(?:$|[^\w ]|(?:to|until|till?|through|thru|and|or|but|at|for|if|is|as|in|would|will|works|please|then|instead|not|inclusive|because|thanks|off|i)\b)/i;

/** `expected`: a date was asked for, so a number with nothing around it is a day of the month. */
export function findWrittenDates(text: string, today: string, expected: boolean): WrittenDate[] {
  const found: WrittenDate[] = [];
  const scan = (pattern: RegExp, read: (match: RegExpExecArray) => Omit<WrittenDate, keyof Span> | undefined) => {
    for (const match of mask(text, found).matchAll(pattern)) {
      const date = read(match);
      if (date) found.push({ ...spanOf(match), ...date });
    }
  };
  scan(YEAR_FIRST, ([, year, , month, day]) => ({ year: Number(year), month: Number(month), day: Number(day) }));
  scan(YEAR_LAST, (match) => inDigits(match, today));
  scan(IN_WORDS, ({ groups = {} }) => ({
    year: yearNumber(groups.year, today),
    ...monthParts(groups.month ?? groups.monthLast ?? '', today),
    day: dayNumber(groups.day ?? groups.dayFirst ?? ''),
  }));
  scan(DAY_ALONE, (match) =>
    standsForDay(match, expected)
      ? { day: dayNumber(match.groups?.day ?? ''), year: yearNumber(match.groups?.year, today) }
      : undefined,
  );
  return found;
}

function inDigits(match: RegExpExecArray, today: string): Omit<WrittenDate, keyof Span> {
  const [first, second] = [Number(match[1]), Number(match[3] ?? match[5])];
  const [day, month] = second > 12 ? [second, first] : [first, second];
  return { day, month, year: yearNumber(match[4], today), ambiguous: day <= 12 && day !== month };
}

/** Tells "the 5th" and the 5 of "July 1-5" from "the 5th floor" and from any other number. */
function standsForDay(match: RegExpExecArray, expected: boolean): boolean {
  const { start, end } = spanOf(match);
  const before = match.input.slice(Math.max(0, start - 20), start);
  const after = match.input.slice(end, end + 20);
  const day = match.groups?.day ?? '';
  if (BEFORE_DATE.test(after) && (!/^ and/i.test(after) || /\bbetween (?:the )?$/i.test(before))) return true;
  if (!NO_NOUN_FOLLOWS.test(after)) return false;
  if (AFTER_DATE.test(before) || /\d(?:st|nd|rd|th)$/i.test(day)) return true;
  const isWord = /^\D/.test(day);
  if (isWord) return /\b(?:on|from|to|until|till) the $/i.test(before) || (expected && /\bthe $/i.test(before));
  return BEFORE_DATE.test(after) || (expected && /^(?:the )?$/i.test(before) && /^\W*$/.test(after));
}

function dayNumber(written: string): number {
  if (/^\d/.test(written)) return Number.parseInt(written, 10);
  const words = written.toLowerCase().split(/[ -]/);
  const tens: Record<string, number> = { twenty: 20, thirty: 30, thirtieth: 30 };
  return words.reduce((sum, word) => sum + (tens[word] ?? ORDINALS.indexOf(word) + 1), 0);
}

function shiftOf(written: string): number {
  return /^next/i.test(written) ? 1 : /^last/i.test(written) ? -1 : 0;
}

function monthParts(written: string, today: string): Partial<DayParts> {
  if (/month$/i.test(written)) return addMonths(partsOf(today), shiftOf(written));
  return {
    month: MONTHS.findIndex((name) => name.slice(0, 3).toLowerCase() === written.slice(0, 3).toLowerCase()) + 1,
  };
}

function yearNumber(written: string | undefined, today: string): number | undefined {
  if (written === undefined) return undefined;
  const { year } = partsOf(today);
  if (/year$/i.test(written)) return year + shiftOf(written);
  if (written.length === 4) return Number(written);
  return 2000 + Number(written) > year + 20 ? 1900 + Number(written) : 2000 + Number(written);
}

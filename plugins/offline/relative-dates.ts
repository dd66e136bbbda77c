import { casual } from 'chrono-node/en';
import { addDays, addMonths, dayOf, inWeekOf, nextWeekday, partsOf, WEEKDAYS } from './calendar.ts';
import { type Span, spanOf } from './spans.ts';
import { WEEKDAY } from './written-dates.ts';

/** A day that the words fix, a weekday whose week depends on the field, or the day on which its range starts. */
export type RelativeDate = Span & ({ fixed: string } | { weekday: number } | { sameDay: true });

const ANY_WEEKDAY = `(?:${WEEKDAY}|(?<=^|(?:on|next|this|last|from|to|until|till) )(?:sat|sun))`;
const PERIOD = String.raw`(?:\d{1,3}|an?|one|two|three|four|five|six|seven|eight|nine|ten) (?:day|week|month|year)s?`;
const WHICH = '(?:next|this|last)';

// Chrono sees only these short phrases. Given whole sentences it finds dates in "now", "sat" and "for 3 days".
const PHRASE = new RegExp(
  `\\b(?:${[
    '(?<dayAfter>day after tomorrow)|(?<dayBefore>day before yesterday)',
    `(?<monthEnd>(?:end|last day) of (?:the|this|next) month)`,
    `(?<vague>(?:first|second|third|fourth|last|every|each) ${ANY_WEEKDAY} (?:of|in))`,
    '(?<sameDay>same (?:day|date)|(?:just|only) (?:for )?(?:(?:the |that )?(?:one|1)|that|the) day)',
    `(?<period>${PERIOD}) (?:from|after) (?<base>today|tomorrow|${ANY_WEEKDAY})`,
    `${PERIOD} (?:ago|from now)|in ${PERIOD}`,
    '(?<tomorrow>tomm?orr?ow|tmrw?)|today|tonight|yesterday|last night|this (?:morning|afternoon|evening)',
    `${WHICH} week,? (?:on )?${ANY_WEEKDAY}|${ANY_WEEKDAY} (?:of )?${WHICH} week|(?:next|last) ${ANY_WEEKDAY}`,
    `(?:this )?(?:coming )?(?<weekday>${ANY_WEEKDAY})`,
  ].join('|')})\\b(?!')`,
  'gi',
);

export function findRelativeDates(text: string, today: string): RelativeDate[] {
  return [...text.matchAll(PHRASE)].flatMap((match): RelativeDate[] => {
    if (match.groups?.weekday) return [{ ...spanOf(match), weekday: weekdayIn(match[0]) }];
    if (match.groups?.sameDay) return [{ ...spanOf(match), sameDay: true }];
    const fixed = fixedDay(match, today);
    return fixed ? [{ ...spanOf(match), fixed }] : [];
  });
}

function weekdayIn(phrase: string): number {
  return WEEKDAYS.findIndex((name) => new RegExp(`\\b${name.slice(0, 3)}`, 'i').test(phrase));
}

function fixedDay({ 0: phrase, groups = {} }: RegExpExecArray, today: string): string | undefined {
  if (groups.vague) return undefined;
  if (groups.tomorrow) return addDays(today, 1);
  if (groups.dayAfter) return addDays(today, 2);
  if (groups.dayBefore) return addDays(today, -2);
  if (groups.period && groups.base) {
    const [base] = findRelativeDates(groups.base, today);
    const from = base && 'fixed' in base ? base.fixed : nextWeekday(today, weekdayIn(groups.base), 1);
    return askChrono(`in ${groups.period}`, from);
  }
  if (groups.monthEnd) {
    const first = dayOf({ ...addMonths(partsOf(today), /next/i.test(phrase) ? 2 : 1), day: 1 });
    return first && addDays(first, -1);
  }
  const week = /(next|this|last) week\b/i.exec(phrase)?.[1]?.toLowerCase();
  // Chrono knows fewer short forms of the weekdays.
  if (!week) return askChrono(phrase.replace(/\b(tue|wed|thu)r?s?$/i, '$1'), today);
  return inWeekOf(addDays(today, week === 'next' ? 7 : week === 'last' ? -7 : 0), weekdayIn(phrase));
}

function askChrono(phrase: string, today: string): string | undefined {
  const { year, month, day } = partsOf(today);
  // Chrono reckons in the machine's zone. Noon goes in and calendar parts come out, so the zone cancels out.
  const parsed = casual.parse(phrase, new Date(year, month - 1, day, 12))[0]?.start;
  if (!parsed) return undefined;
  const found = dayOf({
    year: parsed.get('year') ?? year,
    month: parsed.get('month') ?? month,
    day: parsed.get('day') ?? day,
  });
  return /^last night$/i.test(phrase) ? addDays(today, -1) : found;
}

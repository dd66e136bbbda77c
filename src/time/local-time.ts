export interface LocalTime {
  /** 2026-07-01 */
  date: string;
  /** 2026-07-01T09:30+01:00 */
  dateTime: string;
  weekday: string;
  offsetMinutes: number;
}

// Making a format costs far more than using one, and a deployment has few zones.
const formats = new Map<string, Intl.DateTimeFormat>();

function formatFor(timeZone: string): Intl.DateTimeFormat {
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('en-US', { timeZone, weekday: 'long', timeZoneName: 'longOffset' });
  formats.set(timeZone, format);
  return format;
}

export function isTimeZone(name: string): boolean {
  try {
    return Boolean(formatFor(name));
  } catch {
    return false;
  }
}

/** What the clocks of a time zone show at an instant. */
export function localTime(instant: Date, timeZone: string): LocalTime {
  const parts = formatFor(timeZone).formatToParts(instant);
  const part = (type: string) => parts.find((candidate) => candidate.type === type)?.value ?? '';
  const [offset = '+00:00', sign, hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)/.exec(part('timeZoneName')) ?? [];
  const offsetMinutes = (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  const shown = new Date(instant.getTime() + offsetMinutes * 60_000).toISOString();
  return { date: shown.slice(0, 10), dateTime: shown.slice(0, 16) + offset, weekday: part('weekday'), offsetMinutes };
}

/** The instant that an ISO date or time means. One without an offset is read in the time zone. */
export function instantOf(iso: string, timeZone: string): Date | undefined {
  const [, date, time = '00:00', offset] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(iso) ?? [];
  const asWritten = new Date(`${date}T${time}${offset ?? 'Z'}`);
  if (Number.isNaN(asWritten.getTime())) return undefined;
  if (offset) return asWritten;
  const shifted = (near: Date) => new Date(asWritten.getTime() - localTime(near, timeZone).offsetMinutes * 60_000);
  // Twice, since the offset near a change of the clocks depends on the answer.
  return shifted(shifted(asWritten));
}

import fc from 'fast-check';
import type { FieldBrief } from 'switchboard/sdk';
import { expect, test } from 'vitest';
import { addDays, isDay, MONTHS, partsOf } from './calendar.ts';
import { fillForm } from './fill-form.ts';
import type { Form } from './form.ts';
import { chooseIntent } from './intent.ts';

const SEEDED = { seed: 7, numRuns: 200 };
const FIELDS: FieldBrief[] = [
  { key: 'arrival', type: 'date' },
  { key: 'departure', type: 'date' },
  { key: 'tents', type: 'number' },
  { key: 'email', type: 'email' },
  { key: 'phone', type: 'phone' },
  { key: 'pitch', type: 'choice', options: ['A', 'river (north)', 'C++'] },
  { key: 'has_dog', type: 'boolean' },
  { key: 'name', type: 'text' },
  { key: 'permit_id', type: 'text' },
  { key: 'reason', type: 'text' },
];

function formAsking(key: string, today = '2026-06-10'): Form {
  const missing = [key, ...FIELDS.map((field) => field.key).filter((other) => other !== key)];
  const asked = FIELDS.find((field) => field.key === key);
  return { name: 'Camping', fields: FIELDS, missing, data: {}, today, asked, justStarted: false, recent: [] };
}

const valuesIn = (said: string, form: Form) => fillForm([said], form).entries.map(({ value }) => value);
const days = fc.integer({ min: 0, max: 3000 }).map((count) => addDays('2024-01-01', count));
const styles = fc.constantFrom<(day: number, month: string) => string>(
  (day, month) => `${month} ${day}`,
  (day, month) => `${day} ${month.slice(0, 3).toLowerCase()}`,
  (day, month) => `the ${day}th of ${month}`,
);

function written(day: string, style: (day: number, month: string) => string): string {
  const parts = partsOf(day);
  return style(parts.day, MONTHS[parts.month - 1] ?? '');
}

test('a coming range is read back as it was meant, whatever day it is', () => {
  const offsets = fc.integer({ min: 0, max: 300 });
  fc.assert(
    fc.property(days, offsets, offsets, styles, (today, wait, length, style) => {
      const [first, last] = [addDays(today, wait), addDays(today, wait + length)];
      const said = `from ${written(first, style)} to ${written(last, style)}`;
      expect(valuesIn(said, formAsking('arrival', today))).toEqual([first, last]);
    }),
    SEEDED,
  );
});

test('a count of days is counted from the day in the context', () => {
  fc.assert(
    fc.property(days, fc.integer({ min: 1, max: 400 }), (today, count) => {
      expect(valuesIn(`in ${count} days`, formAsking('arrival', today))).toEqual([addDays(today, count)]);
    }),
    SEEDED,
  );
});

test('a number survives being written with or without separators', () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 2_000_000_000 }), fc.boolean(), (cents, useGrouping) => {
      const said = `about ${(cents / 100).toLocaleString('en-US', { useGrouping })}.`;
      expect(valuesIn(said, formAsking('tents'))).toEqual([cents / 100]);
    }),
    SEEDED,
  );
});

test('the digits of a phone number or an address are read as nothing else', () => {
  const phones = fc.stringMatching(/^\+[1-9]\d \d{2,3}[ -]\d{3,4}[ -]\d{4}$/);
  const emails = fc.stringMatching(/^[a-z0-9]{1,8}(\.[a-z0-9]{1,5})?@[a-z0-9]{1,8}\.org$/);
  fc.assert(
    fc.property(phones, emails, (phone, email) => {
      expect(valuesIn(`${email} or ${phone}`, formAsking('tents'))).toEqual([email, phone.replace(/[ -]/g, '')]);
    }),
    SEEDED,
  );
});

test('whatever is written, each value has its type and comes from words in the message', () => {
  const pieces = fc.constantFrom(
    ...'July|the 31st|5|1,200|to|-|,|.|?|no|not|actually|next Friday|0/0|a@b.co|@|name:|because|permit|A|dog|’|\n'.split(
      '|',
    ),
  );
  const messages = fc.array(fc.oneof({ arbitrary: pieces, weight: 6 }, fc.string({ unit: 'grapheme' })), {
    maxLength: 14,
  });
  fc.assert(
    fc.property(messages, fc.constantFrom(...FIELDS), (parts, asked) => {
      const said = parts.join(' ');
      for (const { key, value, words } of fillForm([said], formAsking(asked.key)).entries) {
        const field = FIELDS.find((other) => other.key === key);
        expect(words.trim()).not.toBe('');
        expect(said).toContain(words);
        if (field?.type === 'date') expect(isDay(value)).toBe(true);
        if (field?.type === 'number') expect(Number.isFinite(value)).toBe(true);
        if (field?.type === 'choice') expect(field.options).toContain(value);
      }
    }),
    { ...SEEDED, numRuns: 400 },
  );
});

test.each(['1', '1 ', 'a', ' ', 'a@', '1,', 'July 1 ', 'not ', 'tent. ', 'no, '])(
  '100,000 characters of "%s" are read to an end',
  (piece) => {
    const said = piece.repeat(100_000 / piece.length);
    const intents = [{ id: 'start:tent', description: '', examples: ['tent'] }];
    for (const { key } of FIELDS) {
      expect(fillForm([said], formAsking(key)).entries.length).toBeLessThanOrEqual(FIELDS.length);
    }
    expect(chooseIntent([said], { now: '2026-06-10T09:00Z', weekday: 'Wednesday', timezone: 'UTC', intents })).toMatch(
      /none|tent/,
    );
  },
);

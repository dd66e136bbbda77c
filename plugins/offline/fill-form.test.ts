import type { FieldBrief, Json } from 'switchboard/sdk';
import { describe, expect, test } from 'vitest';
import { fillForm } from './fill-form.ts';

type Data = Record<string, Json>;
interface Setting {
  /** Left out: the message started the run. */
  asked?: string;
  data?: Data;
  recent?: string[];
  today?: string;
}

/** Reads messages on Wednesday 10 June 2026. */
function reader(name: string, fields: FieldBrief[]) {
  return (
    said: string | string[],
    { asked, data = {}, recent = Object.keys(data), today = '2026-06-10' }: Setting = {},
  ) => {
    const reading = fillForm([said].flat(), {
      name,
      fields,
      data,
      recent,
      today,
      missing: fields.map(({ key }) => key).filter((key) => !(key in data)),
      asked: fields.find(({ key }) => key === asked),
      justStarted: asked === undefined,
    });
    return { ...reading, values: Object.fromEntries(reading.entries.map(({ key, value }) => [key, value])) };
  };
}

const kennel = reader('Kennel stay', [
  { key: 'drop_off', type: 'date', ask: 'What is the first day of the stay?' },
  { key: 'collect', type: 'date', ask: 'And the last day?' },
]);
const cabin = reader('Cabin hire', [
  { key: 'check_in', type: 'date' },
  { key: 'check_out', type: 'date' },
  { key: 'adults', type: 'number', ask: 'How many adults?' },
  { key: 'children', type: 'number', ask: 'How many children?' },
  { key: 'view', type: 'choice', options: ['Lake', 'Pine forest', 'Other'] },
  { key: 'needs_firewood', type: 'boolean', ask: 'Do you need firewood?' },
  { key: 'confirmed', type: 'boolean', ask: 'Shall I book it?' },
]);
const damage = reader('Damage claim', [
  { key: 'amount', type: 'number', ask: 'How much was the repair?' },
  { key: 'day', type: 'date', ask: 'When did it happen?' },
  { key: 'description', type: 'text', ask: 'What happened?' },
  { key: 'has_photo', type: 'boolean', ask: 'Do you have a photo?' },
]);
const choir = reader('Join the choir', [
  { key: 'full_name', type: 'text', ask: 'What is your name?' },
  { key: 'email', type: 'email' },
  { key: 'phone', type: 'phone' },
  { key: 'date_of_birth', type: 'date' },
  { key: 'reason', type: 'text', ask: 'Why do you want to join?' },
  { key: 'voice', type: 'choice', options: ['soprano', 'mezzo soprano', 'alto', 'bass'] },
]);
const parcel = reader('Parcel tracing', [
  { key: 'parcel_id', type: 'text', ask: 'What is the tracking number?' },
  { key: 'weight', type: 'number' },
  { key: 'address', type: 'text', ask: 'Where should it go?' },
]);

describe('dates', () => {
  test.each([
    ["I'd like a stay from July 1st to July 5th", '2026-07-01', '2026-07-05'],
    ['July 1-5', '2026-07-01', '2026-07-05'],
    ['july 1 – 5, 2028 please', '2028-07-01', '2028-07-05'],
    ['1st to 5th of July', '2026-07-01', '2026-07-05'],
    ['1-5 Jul', '2026-07-01', '2026-07-05'],
    ['from the 28th to the 3rd of August', '2026-07-28', '2026-08-03'],
    ['between the first and the fifth of July', '2026-07-01', '2026-07-05'],
    ['July 28th until the 3rd', '2026-07-28', '2026-08-03'],
    ['Dec 28 through Jan 3', '2026-12-28', '2027-01-03'],
    ['28 December to 3 January 2028', '2027-12-28', '2028-01-03'],
    ['June 8 to June 12', '2027-06-08', '2027-06-12'],
    ['July 5th to July 1st', '2026-07-05', '2026-07-01'],
    ['July 5 to June 30', '2026-07-05', '2026-06-30'],
    ['Sept 1 to Aug 31', '2026-09-01', '2027-08-31'],
    ['2026-08-03 to 2026-08-07', '2026-08-03', '2026-08-07'],
    ['2026-08-03 - 2026-08-07', '2026-08-03', '2026-08-07'],
    ['13/08/2026-17/08/2026', '2026-08-13', '2026-08-17'],
    ['7/13 to 7/15', '2026-07-13', '2026-07-15'],
    ['Monday to Friday', '2026-06-15', '2026-06-19'],
    ['next Monday until Wednesday', '2026-06-15', '2026-06-17'],
    ['Thursday to Friday next week', '2026-06-18', '2026-06-19'],
    ['next week, Thursday to Friday', '2026-06-18', '2026-06-19'],
    ['tomorrow and the day after tomorrow', '2026-06-11', '2026-06-12'],
    ['Wed 1 July to Sun 5 July', '2026-07-01', '2026-07-05'],
    ['last day July 5, first day July 1', '2026-07-01', '2026-07-05'],
    ['ending Sept. 9 and starting Sept. 2', '2026-09-02', '2026-09-09'],
    ['I was hoping for July 1 to July 5', '2026-07-01', '2026-07-05'],
    ['can I book Aug 3rd - Aug 7th?', '2026-08-03', '2026-08-07'],
    ['just one day, July 3rd', '2026-07-03', '2026-07-03'],
    ['until July 5', undefined, '2026-07-05'],
    ['in two weeks', '2026-06-24', undefined],
    ['a week from Friday', '2026-06-19', undefined],
    ['July 1st, sorry, July 2nd', '2026-07-02', undefined],
    ['for 3 days from the 5th floor, now if I may', undefined, undefined],
  ])('"%s" runs from %s to %s', (said, first, last) => {
    expect(kennel(said).values).toEqual({ drop_off: first, collect: last });
  });

  test.each([
    ['the 5th', '2026-07-05'],
    ['5', '2026-07-05'],
    ['the fifth', '2026-07-05'],
    ['Friday', '2026-07-03'],
    ['how about Jan 2?', '2027-01-02'],
    ['is July 9 ok?', '2026-07-09'],
    ['same day', '2026-07-01'],
    ['make it the 9th', '2026-07-09'],
    ['sorry, July 9', '2026-07-09'],
  ])('after a start of 1 July, "%s" is %s', (said, collect) => {
    expect(kennel(said, { asked: 'collect', data: { drop_off: '2026-07-01' } }).values).toEqual({ collect });
  });

  test.each([
    ['March 3rd', '2026-03-03'],
    ['December 24', '2025-12-24'],
    ['Monday', '2026-06-08'],
    ['last Monday', '2026-06-08'],
    ['yesterday', '2026-06-09'],
    ['last night', '2026-06-09'],
    ['3 days ago', '2026-06-07'],
    ['on the 20th', '2026-05-20'],
  ])('a question in the past tense reads "%s" as %s', (said, day) => {
    expect(damage(said, { asked: 'day' }).values).toEqual({ day });
  });

  test('each date keeps the words that it came from', () => {
    expect(kennel('from July 1st to July 5th').entries.map(({ words }) => words)).toEqual(['July 1st', 'July 5th']);
  });

  test.each([
    ['February 30th', /isn't a date/],
    ['2026-13-45', /isn't a date/],
    ['01/02/2027', /1 February 2027 or 2 January 2027/],
    ['July 1 or July 2', /only one/],
  ])('"%s" is refused with the reason', (said, reason) => {
    expect(kennel(said, { asked: 'drop_off' })).toMatchObject({
      entries: [],
      problems: [expect.stringMatching(reason)],
    });
  });

  test('a date of birth needs its year', () => {
    expect(choir('4 May', { asked: 'date_of_birth' }).problems).toEqual([expect.stringContaining('year')]);
    expect(choir('25/12/84', { asked: 'date_of_birth' }).values).toEqual({ date_of_birth: '1984-12-25' });
  });
});

describe('numbers', () => {
  test.each([
    ['1,200.50', 1200.5],
    ['$40', 40],
    ['about 40 dollars.', 40],
    ['€1.200,50', 1200.5],
    ['2.5k', 2500],
    ['three', 3],
    ['two hundred and fifty', 250],
    ['twenty-five quid', 25],
    ['0', 0],
    ['-5', -5],
    ['1200000', 1_200_000],
    ['$90 for 2 tyres', 90],
    ['45, call 555-123-4567 at 3pm about job AB-12', 45],
    ['it came to 45', 45],
  ])('"%s" is %d', (said, amount) => {
    expect(damage(said, { asked: 'amount' }).values).toEqual({ amount });
  });

  test('a sum needs no currency sign, and the number of a receipt is no sum', () => {
    expect(damage('please refund 45.20').values).toEqual({ amount: 45.2 });
    expect(damage('a claim for receipt 4520').values).toEqual({});
  });

  test.each([
    ['2 adults and 3 kids', { adults: 2, children: 3 }],
    ['three children, one adult', { adults: 1, children: 3 }],
    ['children 1 adults 2', { adults: 2, children: 1 }],
    ['adults: 2, children: 0', { adults: 2, children: 0 }],
    ['2 adults, no children', { adults: 2, children: 0 }],
    ['a cabin for 4', { adults: 4 }],
    ['a cabin for 4 people', { adults: 4 }],
    ['a cabin for 3 nights', {}],
    ['I liked cabin 12', {}],
  ])('"%s" gives %o', (said, values) => {
    expect(cabin(said).values).toEqual(values);
  });
});

describe('choices, and yes or no', () => {
  test.each([
    ['lake', 'Lake'],
    ['the forest please', 'Pine forest'],
    ['the second one', 'Pine forest'],
    ['3', 'Other'],
    ['not the lake, the pine forest', 'Pine forest'],
    ['not the lake, the forest', 'Pine forest'],
    ['lake or pine forest', undefined],
    ['mountains', undefined],
  ])('"%s" picks %s', (said, view) => {
    expect(cabin(said, { asked: 'view', data: { adults: 2, children: 0 } }).values).toEqual({ view });
  });

  test('the longest option wins', () => {
    expect(choir('mezzo-soprano', { asked: 'voice' }).values).toEqual({ voice: 'mezzo soprano' });
  });

  test.each([
    ['yes please', true],
    ['Yep!', true],
    ['I do', true],
    ['no problem', true],
    ['👍', true],
    ['we need firewood', true],
    ['no thanks', false],
    ["I don't", false],
    ['I don’t think so', false],
    ['absolutely not', false],
    ['not sure', undefined],
    ["I don't know", undefined],
    ["I don't understand", undefined],
    ['is the firewood free?', undefined],
  ])('"%s" means %s', (said, answer) => {
    expect(cabin(said, { asked: 'needs_firewood' }).values).toEqual({ needs_firewood: answer });
  });

  test('a yes counts only for the question that was asked', () => {
    expect(cabin('yes', { asked: 'adults' }).values).toEqual({});
    expect(cabin('yes, I want a confirmed cabin').values).toEqual({});
  });
});

describe('text', () => {
  test.each([
    ['Ada King', 'Ada King'],
    ['my name is ada king', 'ada king'],
    ["Hi, I'm Zoë O’Neil.", 'Zoë O’Neil'],
    ["it's Dr. Will Smith, thanks", 'Dr. Will Smith'],
    ['April May', 'April May'],
    ['Ada King from the library', 'Ada King'],
    ['what do you need that for?', undefined],
    ['hang on', undefined],
    ['thanks', undefined],
  ])('asked for a name, "%s" gives %s', (said, name) => {
    expect(choir(said, { asked: 'full_name' }).values).toEqual({ full_name: name });
  });

  test.each([
    'When I opened the door, 2 hinges broke on March 3rd and it fell',
    'It fell over. Then it rolled down 12 steps!',
    "No idea, it's just cracked",
    'Change of tyres on May 3 cost 300',
    'none',
  ])('"%s" is taken whole, and nothing else is read from it', (said) => {
    const data = { amount: 40, day: '2026-06-01' };
    expect(damage(said, { asked: 'description', data }).values).toEqual({ description: said });
  });

  test.each([
    ['where is my parcel AB-1042?', { parcel_id: 'AB-1042' }],
    ['trace parcel #88231 please', { parcel_id: '88231' }],
    ['my parcel number is 1Z999AA1', { parcel_id: '1Z999AA1' }],
    ['parcel no. 5512', { parcel_id: '5512' }],
    ["where's my parcel? It's AB-1042", { parcel_id: 'AB-1042' }],
    ['my parcel is late', {}],
    ['trace a parcel for me', {}],
    ['address: 12 High Street, Leeds', { address: '12 High Street, Leeds' }],
  ])('unasked, "%s" gives %o', (said, values) => {
    expect(parcel(said).values).toEqual(values);
  });

  test.each(['AB-1042', "it's AB-1042, thanks", 'I think the number was AB-1042.'])(
    'the code is picked out of "%s"',
    (said) => {
      expect(parcel(said, { asked: 'parcel_id' }).values).toEqual({ parcel_id: 'AB-1042' });
    },
  );

  test('a story that mentions another field is still the answer', () => {
    const errand = reader('Errand', [
      { key: 'notes', type: 'text' },
      { key: 'address', type: 'text' },
    ]);
    const said = 'the address is hard to find';
    expect(errand(said, { asked: 'notes', data: { address: '1 Quay Lane' } }).values).toEqual({ notes: said });
  });

  test('a description sent in two messages is one answer', () => {
    const { values } = damage(['a branch fell', 'the roof is dented'], { asked: 'description' });
    expect(values).toEqual({ description: 'a branch fell\nthe roof is dented' });
  });
});

describe('several values at once', () => {
  test('a whole form can be given in its first message', () => {
    expect(cabin('cabin by the lake for 2 adults and 1 child, July 3-6, no firewood').values).toEqual({
      check_in: '2026-07-03',
      check_out: '2026-07-06',
      adults: 2,
      children: 1,
      view: 'Lake',
      needs_firewood: false,
    });
    expect(
      choir("I'm Ada King, ada@example.org, +44 20 7946 0958. I sing alto and want to join because I miss it").values,
    ).toEqual({
      full_name: 'Ada King',
      email: 'ada@example.org',
      phone: '+442079460958',
      voice: 'alto',
      reason: 'I miss it',
    });
  });

  test.each([
    'Ada King, ada@example.org',
    'Ada King ada@example.org',
    'my name is Ada King and my email is ada@example.org.',
    'ada@example.org, Ada King',
  ])('a name is parted from an address in "%s"', (said) => {
    expect(choir(said, { asked: 'full_name' }).values).toEqual({ full_name: 'Ada King', email: 'ada@example.org' });
  });

  test('quick messages fill one field after another', () => {
    expect(kennel(['a stay please', 'July 1', 'July 5']).values).toEqual({
      drop_off: '2026-07-01',
      collect: '2026-07-05',
    });
  });

  test.each([
    ['bob@', 'email', /complete email/],
    ['bob@example', 'email', /complete email/],
    ['555 12', 'phone', /too few digits/],
  ])('"%s" is refused with the reason', (said, asked, reason) => {
    expect(choir(said, { asked })).toMatchObject({ entries: [], problems: [expect.stringMatching(reason)] });
  });
});

describe('corrections', () => {
  const data = { check_in: '2026-07-01', check_out: '2026-07-05', adults: 2, children: 1, view: 'Lake' };

  test.each([
    ['actually make the last day July 6th', { check_out: '2026-07-06' }],
    ['change check in to the 2nd', { check_in: '2026-07-02' }],
    ['July 6th, not July 5th', { check_out: '2026-07-06' }],
    ['move it from July 1 to July 2', { check_in: '2026-07-02' }],
    ['no, August 3-7', { check_in: '2026-08-03', check_out: '2026-08-07' }],
    ['yes but 3 adults', { adults: 3 }],
    ['4 instead of 2', { adults: 4 }],
    ['actually pine forest', { view: 'Pine forest' }],
  ])('"%s" changes %o and confirms nothing', (said, values) => {
    expect(cabin(said, { asked: 'confirmed', data }).values).toEqual(values);
  });

  test('the "no" of a correction does not answer the open question', () => {
    expect(damage("no, it's 45", { asked: 'has_photo', data: { amount: 40 } }).values).toEqual({ amount: 45 });
    expect(damage("no, it's 45", { asked: 'description', data: { amount: 40 } }).values).toEqual({ amount: 45 });
    expect(damage('sorry, the amount was actually $45', { asked: 'description', data: { amount: 40 } }).values).toEqual(
      { amount: 45 },
    );
  });

  test('a correction that could be for either of two fields is asked about', () => {
    const { entries, problems } = cabin('actually July 3', { asked: 'confirmed', data });
    expect(entries).toEqual([]);
    expect(problems).toEqual([expect.stringContaining('the check in or the check out')]);
  });

  test.each(['no, I meant Ada Byron', 'actually my name is Ada Byron', 'change the name to Ada Byron'])(
    '"%s" corrects a name',
    (said) => {
      expect(choir(said, { asked: 'email', data: { full_name: 'Ada King' } }).values).toEqual({
        full_name: 'Ada Byron',
      });
    },
  );

  test('a date inside a side question changes nothing', () => {
    expect(kennel('are you open on July 4th?', { asked: 'drop_off' })).toMatchObject({
      entries: [],
      sideQuestion: true,
    });
  });
});

test.each([
  ['£200 for a hotel on May 28th', 'a hotel'],
  ['I spent £45 yesterday on a taxi to the airport.', 'a taxi to the airport'],
  ['$30 for parking last Friday please', 'parking'],
  ['£30 for parking because the train was late', 'the train was late'],
  ['it was £45 on Friday', undefined],
  ['it was £45 on the 5th', undefined],
  ['put down £45 for now', undefined],
  ['a form for claiming, please', undefined],
])('in "%s", the money was for %s', (said, purpose) => {
  const pettyCash = reader('Petty cash', [
    { key: 'amount', type: 'number' },
    { key: 'day', type: 'date', ask: 'When did you pay?' },
    { key: 'purpose', type: 'text' },
  ]);
  expect(pettyCash(said).values.purpose).toBe(purpose);
});

test('a request that holds one plain code gives it to the one field that takes a code', () => {
  const bike = reader('Service history', [{ key: 'frame_number', type: 'text' }]);
  expect(bike('when was BK-2041 last serviced?').values).toEqual({ frame_number: 'BK-2041' });
  expect(bike('the history of BK-2041 or BK-2042').values).toEqual({});
  expect(bike('the history since 2019').values).toEqual({});
});

test('a short weekday after "next" is read as the long one is', () => {
  const days = ['next tues', 'next weds', 'next thur', 'next Thurs'].map((said) => kennel(said).values.drop_off);
  expect(days).toEqual(['2026-06-16', '2026-06-17', '2026-06-18', '2026-06-18']);
});

test('an email address may be spelt out in words, in answer to the question', () => {
  const read = reader('Newsletter', [{ key: 'email', type: 'email' }]);
  expect(read("it's ada dot king at example dot org", { asked: 'email' }).values).toEqual({
    email: 'ada.king@example.org',
  });
  expect(read('I saw it at example dot org').values).toEqual({});
});

test('calling an answer wrong is not a no to the whole form, and the advice that it gets works', () => {
  const confirming = { asked: 'confirmed', data: { adults: 2, children: 1, view: 'Lake' } };
  for (const said of ['no, the view is wrong', 'No, wrong view', 'can I change the view?']) {
    expect(cabin(said, confirming)).toMatchObject({
      entries: [],
      problems: [expect.stringContaining('actually the view is')],
    });
  }
  expect(cabin('actually the view is pine forest', confirming).values).toEqual({ view: 'Pine forest' });
  expect(cabin('actually the adults is 3', confirming).values).toEqual({ adults: 3 });
  expect(cabin("no, that's wrong", confirming).values).toEqual({ confirmed: false });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ownWords } from './own-words.ts';

const WROTE = 'On Mon, 2 Jun 2031 at 09:14, Mandy <mandy@example.com> wrote:';
const OUTLOOK = 'From: Mandy <mandy@example.com>\nSent: Monday, June 2, 2031 9:14 AM\nTo: Ann\nSubject: Leave\n\nSure.';
const inReply = (body: string) => ownWords(body, { isReply: true });

test.each([
  `${WROTE}\n\n> Which day?`,
  'On Mon, 2 Jun 2031 at 09:14, Mandy <mandy@example.com\n> wrote:\n\n> Which day?',
  'Am 02.06.2031 um 09:14 schrieb Mandy <\nmandy@example.com>:\n> Wann?',
  'Mandy <mandy@example.com> schrieb am Mo., 2. Juni 2031\num 09:14 Uhr:\n\n> Wann?',
  '2031年6月2日(月) 9:14 Mandy <mandy@example.com>:\n> いつ',
  `> ${WROTE}\n>\n> Which day?`,
  `${WROTE}\n\nWhich day?`,
  `________________________________\n${OUTLOOK}`,
  '*Von:* Mandy\n*Gesendet:* Montag\n*An:* Ann\n*Betreff:* Urlaub\n\nWann?',
  '-----Original Message-----\nWhich day?',
  '>>> Mandy <mandy@example.com> 6/2/2031 9:14 AM >>>\nWhich day?',
  'Από: Mandy <mandy@example.com>\nΣτάλθηκε: 2 Ιουνίου 2031 9:14 πμ\nΠρος: Ann\nΘέμα: Άδεια\n\nΠότε;',
])('history is dropped, even right below a date: %j', (history) => {
  for (const own of ['Monday', 'On 5 July 2031 at 10:00']) {
    for (const isReply of [true, false]) expect(ownWords(`${own}\n${history}`, { isReply })).toBe(own);
  }
});

test.each([
  'From: 1 July\nTo: 5 July\nSubject: my leave',
  'On 3 May 2031 my doctor wrote:\n\nRest for a week.',
  '> First day?\nMonday\n\n> Last day?\nFriday',
  'We need\n>50 chairs',
  'Run this:\n```\n> npm test\n```',
  `Look.\n\n---------- Forwarded message ---------\n${OUTLOOK}`,
  'Look.\n\n> Begin forwarded message:\n>\n> From: Bob <bob@example.com>\n>\n> Hello',
])('nothing is taken from %j', (body) => expect(inReply(body)).toBe(body));

test('words below or between quotes are kept', () => {
  expect(inReply(`${WROTE}\n> Shall I?\n\nyes`)).toBe('yes');
  expect(inReply(`${WROTE}\n> First?\nMonday\n> Last?\nFriday\n> Regards`)).toBe('> First?\nMonday\n> Last?\nFriday');
  expect(inReply(`yes\n\n${WROTE}\n> Shall I?\n\n-- \nAnn`)).toBe('yes\n\n-- \nAnn');
  expect(ownWords('What is this?\n> Error 5', { isReply: false })).toBe('What is this?\n> Error 5');
});

test('a short quote that ends what a person wrote is kept, and a long one is history', () => {
  for (const own of ['It says\n> Error 5', 'Make it\n>ten days']) {
    expect([inReply(own), inReply(`${own}\n\n${WROTE}\n> Which?`)]).toEqual([own, own]);
  }
  expect(inReply('Monday\n> Hello Ann,\n> Which day?\n> Regards,\n> Mandy')).toBe('Monday');
});

test('unmarked history that may hold the answer is kept as a quote', () => {
  expect(inReply(OUTLOOK)).toMatch(/^> From[\s\S]*\n> Sure\.$/);
  for (const pointer of ['I have answered your questions below.', 'Meine Antworten stehen unten.']) {
    expect(inReply(`${pointer}\n\n${OUTLOOK}`)).toMatch(/^\w[\s\S]*\n> Sure\.$/);
  }
  expect(inReply(`It is below 50.\n\n${OUTLOOK}`)).toBe('It is below 50.');
});

test('history that is run into the last word is dropped', () => {
  expect(inReply('Monday-------- Original message --------From: Mandy <mandy@example.com> Which day?')).toBe('Monday');
});

test('a journey that a first mail introduces is not taken for the headers of history', () => {
  const body = 'Please book this:\n\nFrom: London\nTo: Paris\nDate: 3 July\nSubject: a client visit';
  expect(ownWords(body, { isReply: false })).toBe(body);
});

test('whatever is quoted, only the words above it are left', () => {
  const own = fc.array(fc.stringMatching(/^[a-z][a-z ,.]{0,30}$/), { minLength: 1 }).map((lines) => lines.join('\n'));
  const quoted = fc.array(fc.oneof(fc.string(), fc.constantFrom(WROTE, 'Begin forwarded message:', '```')));
  fc.assert(
    fc.property(own, quoted, (words, lines) => {
      expect(inReply([words, '', WROTE, '> Hello', ...lines.map((line) => `> ${line}`)].join('\n'))).toBe(words);
    }),
    { seed: 1 },
  );
});

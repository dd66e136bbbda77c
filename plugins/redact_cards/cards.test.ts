import fc from 'fast-check';
import { expect, test } from 'vitest';
import { redactCards } from './cards.ts';

test.each([
  ['4242424242424242', '[card ending 4242]'],
  ['pay by 4111 1111 1111 1111 12 29 123.', 'pay by [card ending 1111] 12 29 123.'],
  ['no. 7 3782-822463-10005', 'no. 7 [card ending 0005]'],
  ['5555 5555 5555 4444 4242 4242 4242 4242', '[card ending 4444] [card ending 4242]'],
  ['"pan":"6011111111111117"', '"pan":"[card ending 1117]"'],
])('%s is redacted', (text, expected) => {
  expect(redactCards(text)).toBe(expected);
});

test.each([
  '4242 4242 4242 4241',
  '+4915123456789',
  '2026-07-01 2026-07-05',
  'order 1234567890123452',
  '1700000000.000100',
])('%s is left alone', (text) => {
  expect(redactCards(text)).toBe(text);
});

test('a card goes, however it is grouped and whatever words are around it', () => {
  const words = fc.stringMatching(/^[a-z ,:]{0,20}$/);
  fc.assert(
    fc.property(
      fc.constantFrom('4000056655665556', '5200828282828210', '371449635398431'),
      fc.constantFrom('', ' ', '-', '.', ' - '),
      fc.integer({ min: 1, max: 6 }),
      words,
      words,
      (card, gap, size, before, after) => {
        const written = card.match(new RegExp(`.{1,${size}}`, 'g')).join(gap);
        expect(redactCards(before + written + after)).toBe(`${before}[card ending ${card.slice(-4)}]${after}`);
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});

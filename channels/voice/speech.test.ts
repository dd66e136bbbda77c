import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SpeechStream, toSpeech } from './speech.ts';
import { Transcript } from './transcript.ts';

const words = (speech: string) => speech.trim().split(/\s+/).join(' ');
function streamed(pieces: string[]): string {
  const stream = new SpeechStream();
  return pieces.map((piece) => stream.write(piece)).join('') + stream.flush();
}

const CASES = [
  ['## Your **days** off 🎉\n\n- one\n- _two_\n\n> `three`', 'Your days off one two three'],
  ['See [the leave policy](https://example.com/a?b=1) now.', 'See the leave policy now.'],
  ['Go to https://www.example.com/help?utm=1#top.', 'Go to example.com/help.'],
  [`Or https://example.com/${'x'.repeat(40)}, then press #`, 'Or example.com, then press #'],
  ['Wait <break time="9s"/> if a < b & c', 'Wait if a ＜ b & c'],
  ['```js\nlet a\n```\n\nIt is -5 or 2*3', 'let a It is -5 or 2×3'],
];

it.each(CASES)('speaks %j the same, whole or as it is written', (markdown, speech) => {
  expect(words(toSpeech(markdown).join(' '))).toBe(speech);
  expect(words(streamed([...markdown]))).toBe(speech);
});

it('gives out each word as soon as it is whole', () => {
  const stream = new SpeechStream();
  expect(['Hel', 'lo the', 're. ', '你好。再'].map((piece) => stream.write(piece))).toEqual([
    '',
    'Hello ',
    'there. ',
    '你好。',
  ]);
});

it('loses no word and lets no markup through, however the text is cut', () => {
  const piece = fc.constantFrom('<', '>', '[', ']', '(', '*', '\n', ' ', '- ', '語', '𠮷', '7');
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 60 }), (pieces) => {
      const speech = streamed(pieces);
      expect(speech).not.toMatch(/[<>*]/);
      expect(speech.match(/[語𠮷7]/gu)).toEqual(pieces.join('').match(/[語𠮷7]/gu));
    }),
    { seed: 1 },
  );
});

it.each([
  ['it is 25 days', { b: 'Let me look. It is 25 days', c: '' }],
  ['Let me look. One moment. It', { b: 'Let me look. It', c: '' }],
  ['Anything', { c: 'Anything' }],
  ['Anything else?', {}],
  ['', { c: '' }],
  ['twenty-five', { c: 'twenty-five' }],
])('works out what was heard from the report %j', (report, heard) => {
  const transcript = new Transcript();
  transcript.begin('a')('Hello.');
  transcript.begin('b')('Let me look.');
  transcript.begin()('One moment.');
  transcript.begin('b')('It is 25 days, in all.');
  transcript.begin('c')('Anything else?');
  expect(Object.fromEntries(transcript.cut(report))).toEqual(heard);
});

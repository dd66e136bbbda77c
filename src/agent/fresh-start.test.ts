import { expect, test } from 'vitest';
import { asksForFreshStart } from './fresh-start.ts';

test.each([
  ['\n /NEW \r\n', true],
  ['/new\r\n\r\n> Which day?\r\n>', true],
  ['/new job', false],
  ['/new\nis what I typed', false],
  ['> /new', false],
])('whether %j asks for a fresh start is %s', (text, expected) => {
  expect(asksForFreshStart({ text })).toBe(expected);
});

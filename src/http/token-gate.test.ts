import { expect, test } from 'vitest';
import { TokenGate } from './token-gate.ts';

const guesser = { ip: '192.0.2.1' };

function afterTenGuesses(token: string) {
  const gate = new TokenGate(token, Buffer.alloc(32));
  for (let guess = 0; guess < 10; guess++) expect(gate.opens(guesser, `guess ${guess}`, 0)).toBe(false);
  return gate;
}

test('guesses are refused for the rest of the minute, and a long token never is', () => {
  const gate = afterTenGuesses('long-enough-not-to-guess');
  expect(() => gate.opens(guesser, 'another', 59_000)).toThrow('Too many wrong tokens');
  expect(gate.opens(guesser, 'long-enough-not-to-guess', 59_000)).toBe(true);
  expect(gate.opens(guesser, 'another', 60_000)).toBe(false);
});

test('a short token waits with the guesses from its address, and only with those', () => {
  const gate = afterTenGuesses('short');
  expect(() => gate.opens(guesser, 'short', 1)).toThrow('Too many wrong tokens');
  expect(gate.opens({ ip: '192.0.2.2' }, 'short', 1)).toBe(true);
});

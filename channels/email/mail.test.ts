import { expect, test } from 'vitest';
import { parseMail } from './mail.ts';
import { ownWords } from './own-words.ts';

const bodyOf = async (type: string, body: string) =>
  (await parseMail(Buffer.from(`From: ann@example.com\nContent-Type: ${type}\n\n${body}`))).body;

test('a body ends at its limit of characters, tags or lines', async () => {
  const long = await bodyOf('text/plain', `${'x'.repeat(999_996)}keptlost`);
  expect([long.length, long.slice(-4)]).toEqual([1_000_000, 'kept']);
  expect(await bodyOf('text/html', `${'<!>'.repeat(29_998)}<b>kept<i>too<u>lost`)).toBe('kepttoo');
  expect(ownWords(`first${'\n'.repeat(49_999)}kept\nlost`, { isReply: false }).slice(-5)).toBe('\nkept');
});

import { expect, test } from 'vitest';
import { evaluate } from './expression.ts';
import { JSONATA_FUNCTIONS, keysReadBy } from './expression-names.ts';

const values = { order: { lines: [{ price: 2 }, { price: 3 }] }, sum: '1 + 1' };
const scope = { values, now: new Date('2026-06-30T23:30Z'), timezone: 'Europe/London' };

test.each([
  ['$sum(order.lines.price)', 5],
  ['sum', '1 + 1'],
  ['absent', undefined],
  ['constructor', undefined],
  ['order.__proto__', undefined],
  ['$today', '2026-07-01'],
  ['$now()', '2026-06-30T23:30:00.000Z'],
  ['$now("[H01]:[m01]", "+0100")', '00:30'],
  ['$millis()', Date.parse('2026-06-30T23:30Z')],
  ['$toMillis("2026-07-01T09:00:00")', Date.parse('2026-07-01T08:00Z')],
  ['$toMillis("2026-07-01T09:00:00-04:00")', Date.parse('2026-07-01T13:00Z')],
  ['($toMillis("2026-03-30") - $toMillis("2026-03-28")) / 86400000', 2],
  ['$toMillis("01/07/2026", "[D]/[M]/[Y]")', Date.parse('2026-07-01')],
  ['$toMillis(absent)', undefined],
  ['$replace("a b c", / /, "-")', 'a-b-c'],
])('%s gives %j', async (source, value) => {
  expect(await evaluate(source, scope)).toEqual(value);
});

test.each([
  ['$eval(sum)', /never evaluated/],
  ['1 / 0', /Infinity is not a number/],
  ['$sum', /function is not a value/],
  ['function($x) { $x }', /function is not a value/],
  ['($f := function() { $f() }; $f())', /timeout/],
  ['($f := function($n) { 1 + $f($n) }; $f(1))', /Stack overflow/],
  ['[1..200000]', /sequence length/],
  ['$pad("", 1000001)', /over 1000000 characters/],
  [`$contains("${'a'.repeat(50)}!", /^(a+)+$/)`, /took too long/],
])('%s fails, and says why', async (source, reason) => {
  await expect(evaluate(source, scope)).rejects.toThrow(reason);
});

test('every function that a check lets pass exists', async () => {
  for (const name of JSONATA_FUNCTIONS) expect(await evaluate(`$exists($${name})`, scope), name).toBe(true);
});

test.each([
  ['a + $sum(b.c)', ['a', 'b']],
  ['a ? b : [c]', ['a', 'b', 'c']],
  ['a[d > 1].e', ['a']],
  ['{ "k": a }', ['a']],
])('%s surely reads %j', (source, keys) => {
  expect(keysReadBy(source)).toEqual(keys);
});

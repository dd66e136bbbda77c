import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseYaml } from './read.ts';
import { fillText } from './references.ts';
import { duration, text } from './shapes.ts';

const options = { seed: 1, numRuns: 500 };

test('whatever looks like a number reads back, as text, exactly as it was typed', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^[+-]?(0x|0o)?\d{1,25}(\.\d{1,8})?(e\d{1,3})?$/), (typed) => {
      expect(text.parse(parseYaml(`key: ${typed}`, 'file', []).value.key)).toBe(typed);
    }),
    options,
  );
});

test('any text either parses or is refused with a fix, and never throws', () => {
  const piece = fc.constantFrom(
    'a',
    ': ',
    '- ',
    '\n',
    '  ',
    '\t',
    '[',
    ']',
    '{',
    '}',
    '&a ',
    '*a',
    '"',
    '|',
    '#',
    '? ',
    '<<: ',
    '!!x ',
    '---',
    '__proto__',
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 20 }), (pieces) => {
      const problems = [];
      const parsed = parseYaml(pieces.join(''), 'file', problems);
      expect(problems.filter(({ fix }) => fix)).toHaveLength(parsed ? 0 : 1);
    }),
    options,
  );
});

test("a variable's value goes in whole, and is not read again", () => {
  const value = fc
    .array(fc.constantFrom('${A}', '$&', '$1', '}', '${secret:x}', 'x'), { minLength: 1 })
    .map((pieces) => pieces.join(''));
  fc.assert(
    fc.property(value, (A) => fillText('<${A}>', { env: { A }, secrets: new Map() }, () => undefined) === `<${A}>`),
    options,
  );
});

test('lengths of time are read in any usual spelling, and a bare number is refused', () => {
  expect(['90s', '2 days', '1h 30m', '1.5 hours', '1w'].map((typed) => duration.parse(typed))).toEqual([
    90_000, 172_800_000, 5_400_000, 5_400_000, 604_800_000,
  ]);
  expect([30, '1 month', '0s', 'soon'].map((typed) => duration.safeParse(typed).success)).toEqual([
    false,
    false,
    false,
    false,
  ]);
});

test.each([
  ['a: 1\n---\na: 2', 2, /holds one document/],
  ['a: 1\nmessage: Where is order #1042?', 2, /double quotes/],
  ['text: Ticket #{{ id }} is open', 1, /double quotes/],
  ['message: !help me', 1, /double quotes/],
])('%j, of which YAML would drop a part, is refused', (written, line, fix) => {
  const problems = [];
  expect(parseYaml(written, 'file', problems)).toBeUndefined();
  expect(problems).toMatchObject([{ line, fix: expect.stringMatching(fix) }]);
});

test('a leading "---" and ordinary comments are no fault', () => {
  expect(parseYaml('---\na: b # 1 of 2\nc: d #note\n#3\ne: "f" #4', 'file', []).value).toEqual({
    a: 'b',
    c: 'd',
    e: 'f',
  });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from '../../sdk/markdown/parse.ts';
import { renderJson, renderMarkdown, renderText } from './template.ts';

const scopeOf = (values: object) => ({ values, now: new Date(0), timezone: 'UTC' });

test.each([
  ['{{ a }} and {{a}}', { a: 'x' }, 'x and x'],
  ['{{ a }}', { a: '{{ b }}', b: 'secret' }, '{{ b }}'],
  ['[{{ a }}{{ b }}]', { a: null }, '[]'],
  ['{{ a }}', { a: ['x', 2] }, 'x, 2'],
  ['{{ a + 0.2 }}', { a: 0.1 }, '0.3'],
  ['{{ {"k": {"j": a}} }}', { a: 1 }, '{"k":{"j":1}}'],
  ['{{ "}}" & a }} }}', { a: 1 }, '}}1 }}'],
])('%s with %j reads %s', async (template, values, text) => {
  expect(await renderText(template, scopeOf(values))).toBe(text);
});

test('in a structure, a whole expression keeps its type, and a value cannot add a key', async () => {
  const scope = scopeOf({ n: 2, name: '", "admin": "yes' });
  expect(await renderJson({ n: '{{ n }}', list: ['{{ n }} of {{ name }}', true], none: '{{ x }}' }, scope)).toEqual({
    n: 2,
    list: ['2 of ", "admin": "yes', true],
    none: null,
  });
});

test.each([
  ['a_b@example.com, -5 (or 3 < 4)', 'a_b@example.com, -5 (or 3 < 4)'],
  ['https://a.example/~b/c-_d?e=_f', 'https://a.example/~b/c-_d?e=_f'],
  ['*loud* [here](https://a.example)', '\\*loud\\* [here\\](https://a.example)'],
  ['one\n  # two\n===', 'one\n  \\# two\n\\==='],
])('in a message, the value %j is written %j', async (value, markdown) => {
  expect(await renderMarkdown('{{ value }}', scopeOf({ value }))).toBe(markdown);
});

test('only an expression that is wholly $markdown(…) may format a message', async () => {
  const scope = scopeOf({ a: '*a*', b: '*b*' });
  expect(await renderMarkdown('{{ $markdown(a) }} {{ $markdown(a) & b }}', scope)).toBe('*a* \\*a\\*\\*b\\*');
});

test('no value adds emphasis, code, a heading, a quote or a disguised link to a message', async () => {
  const piece = fc.constantFrom(...'*_`~[]()<>!#=\\: \na', '[a](b)', '\n[a]: b', 'http://a.example/', '\n---');
  const typesIn = (nodes) =>
    nodes.flatMap((node) => {
      const isBareLink = node.type === 'link' && node.url === node.children[0]?.value;
      return isBareLink ? [] : [node.type, ...typesIn(node.children ?? [])];
    });
  await fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 12 }), async (pieces) => {
      const markdown = await renderMarkdown('Note: {{ value }} ends', scopeOf({ value: pieces.join('') }));
      expect(typesIn(parse(markdown)).filter((type) => !['paragraph', 'text', 'break'].includes(type))).toEqual([]);
    }),
    { seed: 3, numRuns: 500 },
  );
});

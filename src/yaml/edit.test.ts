import fc from 'fast-check';
import { expect, test } from 'vitest';
import { documentOf } from './document.ts';
import { applyChanges } from './edit.ts';

const CONFIG = `# Our bots
models:                      # the defaults
  main: claude:opus          # costly
  utility: "claude:haiku"    # cheap

assistants:
  mandy:
    instructions: >
      Two lines
      of text.
    phone: +15550100
    workflows: [vacation, expenses]
    channels:
      slack: { bot_token: "\${SLACK_TOKEN}", allow: [U1] }
    # More to come
`;

test.each([
  ['a value', { path: ['models', 'main'], value: 'local:qwen' }, 'claude:opus          #', 'local:qwen #'],
  ['a quoted value', { path: ['models', 'utility'], value: 'a:b' }, '"claude:haiku"    #', '"a:b" #'],
  ['an item', { path: ['assistants', 'mandy', 'workflows', 2], value: 'repair' }, 'expenses]', 'expenses, repair]'],
  ['a move', { path: ['assistants', 'mandy', 'workflows', 1], move_to: 0 }, 'vacation, expenses', 'expenses, vacation'],
  [
    'a key in braces',
    { path: ['assistants', 'mandy', 'channels', 'slack', 'allow'], value: 'everyone' },
    '[U1]',
    'everyone',
  ],
  ['a removal', { path: ['assistants', 'mandy', 'phone'], remove: true }, '    phone: +15550100\n', ''],
  ['a new name', { path: ['assistants', 'mandy'], rename: 'andy' }, 'mandy', 'andy'],
  ['a new section', { path: ['limits', 'daily_usd'], value: 5 }, 'come\n', 'come\n\nlimits:\n  daily_usd: 5\n'],
])('%s changes its own line and no other byte', (_, change, before, after) => {
  expect(applyChanges(CONFIG, [change])).toBe(CONFIG.replace(before, after));
});

test('setting a whole mapping keeps the comments of what stays in it', () => {
  const value = { main: 'claude:opus', utility: 'claude:haiku', embedding: 'a:b' };
  expect(applyChanges(CONFIG, [{ path: ['models'], value }])).toBe(
    CONFIG.replace('cheap\n', 'cheap\n  embedding: a:b\n'),
  );
});

test("new lines follow the file's own indentation", () => {
  expect(applyChanges('a:\n    b: 1\n', [{ path: ['a', 'c', 'd'], value: 2 }])).toBe(
    'a:\n    b: 1\n    c:\n        d: 2\n',
  );
});

test('a change below an alias or a merge key is made there alone', () => {
  const text = 'a: &base\n  limits: { x: 1, y: 2 }\nb: *base\nc:\n  <<: *base\n';
  const changes = ['b', 'c'].map((key) => ({ path: [key, 'limits', 'x'], value: 9 }));
  const [same, changed] = [{ limits: { x: 1, y: 2 } }, { limits: { x: 9, y: 2 } }];
  expect(documentOf(applyChanges(text, changes)).toJS()).toEqual({ a: same, b: changed, c: changed });
  expect(() => applyChanges(text, [{ path: ['c', 'limits'], remove: true }])).toThrow('not written in this place');
});

test('any value is read back as it was set, and the rest and the comments stay', () => {
  const text = fc.oneof(
    fc.string(),
    fc.constantFrom('a: b', 'x\n# y\n', ' lead', '{{ a }}', '*a', '007', 'null', '[ a ]'),
  );
  const value = fc.oneof(text, fc.array(text), fc.dictionary(fc.stringMatching(/^[a-z]{1,5}$/), text), fc.integer());
  const keys = fc.constantFrom('instructions', 'phone', 'workflows', 'channels', 'fresh');
  fc.assert(
    fc.property(fc.array(fc.tuple(keys, value), { maxLength: 3 }), (pairs) => {
      const edited = applyChanges(
        CONFIG,
        pairs.map(([key, value]) => ({ path: ['assistants', 'mandy', key], value })),
      );
      const expected = documentOf(CONFIG).toJS();
      Object.assign(expected.assistants.mandy, Object.fromEntries(pairs));
      expect(documentOf(edited).toJS()).toEqual(expected);
      expect(edited).toContain(CONFIG.slice(0, CONFIG.indexOf('    instructions')));
      expect(edited).toContain('# More to come');
    }),
    { seed: 8, numRuns: 200 },
  );
});

test('an alias keeps its value when its anchor is removed, or moved below it', () => {
  const text = 'a: &shared { n: 1 }\nb: *shared # the same\nc: *shared\n';
  expect(applyChanges(text, [{ path: ['a'], remove: true }])).toBe('b: &shared { n: 1 } # the same\nc: *shared\n');
  expect(applyChanges(text, [{ path: ['c'], move_to: 0 }])).toMatch(/^c: &shared { n: 1 }\n/);
});

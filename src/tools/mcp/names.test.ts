import fc from 'fast-check';
import { expect, test } from 'vitest';
import { covering, publicName, serverOf } from './names.ts';

test('whatever a server calls its tools, their names are valid, unique and lead back to it', () => {
  const own = fc.oneof(
    fc.string({ unit: fc.constantFrom('a', '.', '_', '/', 'é'), maxLength: 3 }),
    fc.string({ minLength: 60, maxLength: 90 }),
  );
  fc.assert(
    fc.property(fc.uniqueArray(own), (all) => {
      const names = all.map((name) => publicName('my_files', name, all));
      expect(new Set(names).size).toBe(all.length);
      for (const name of names) expect([/^[\w-]{1,64}$/.test(name), serverOf(name)]).toEqual([true, 'my_files']);
    }),
    { seed: 1 },
  );
});

test('the narrowest grant comes last', () => {
  expect(covering('a__read', ['a__read', 'a__read*', 'a__w*', 'a__*'])).toEqual(['a__*', 'a__read*', 'a__read']);
});

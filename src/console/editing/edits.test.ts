import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { applyChanges } from '../../yaml/edit.ts';
import { applied, asList, changesOf, collide, type Edit, typedAt, valueAt, withEdit } from './edits.ts';

const written = { name: 'a', group: { x: 'a' }, items: [{ x: 'a' }, { x: 'b' }] };

test('the file becomes what the form showed, whatever was typed, erased, added and taken out', () => {
  const action = fc.tuple(fc.nat(5), fc.nat(9), fc.constantFrom('a', 'b', undefined));
  fc.assert(
    fc.property(fc.array(action, { maxLength: 12 }), (actions) => {
      let edits: Edit[] = [];
      for (const [kind, index, text] of actions) {
        const { length } = asList(valueAt(applied(written, changesOf(edits)), ['items']));
        const item = ['items', index % length];
        const paths = [['name'], ['group', 'x'], ['group'], ['items', length], item, [...item, 'x']];
        const [path, value] = [paths[kind], [text, text, undefined, {}, undefined, text][kind]];
        if (kind > 3 && length === 0) continue;
        edits = withEdit(written, edits, { change: value ? { path, value } : { path, remove: true } });
        if (kind !== 4) expect(valueAt(applied(written, changesOf(edits)), path)).toEqual(value);
      }
      expect(parse(applyChanges(stringify(written), changesOf(edits)))).toEqual(applied(written, changesOf(edits)));
    }),
    { seed: 8, numRuns: 150 },
  );
});

test('only the last of what was typed is sent, and nothing for a field that is as it was', () => {
  const edits = [
    { change: { path: ['key'], secret: 's' } },
    { change: { path: ['name'], value: 'ab' } },
    { change: { path: ['key'], secret: 'sk' } },
    { change: { path: ['name'], value: 'a' }, typed: 'a\n' },
  ].reduce<Edit[]>((earlier, edit) => withEdit(written, earlier, edit), []);
  expect(changesOf(edits)).toEqual([{ path: ['key'], secret: 'sk' }]);
  expect(typedAt(edits, ['name'])).toBe('a\n');
});

test("another's edit collides only if it concerns the same value or the same list", () => {
  const changes = [{ path: ['items', 0, 'x'], value: 'c' }];
  expect(collide(changes, written, { ...written, name: 'b' })).toBe(false);
  expect(collide(changes, written, { ...written, items: [{ x: 'a' }] })).toBe(true);
});

import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { edgesOf } from '../../../workflow/definition/definition.ts';
import { workflowSchema } from '../../../workflow/definition/schema.ts';
import type { Change } from '../../../yaml/edit.ts';
import { valueAt } from '../../editing/edits.ts';
import { layOut, STATE_SIZE, shapeOf } from '../canvas/layout.ts';
import { type Draft, readDraft } from './draft.ts';
import { addState, connect, remove, removeState, renameField, renameState, retypeState } from './edits.ts';
import { graphOf } from './graph.ts';
import { rewrite } from './rewrite.ts';
import { STATE_TYPES } from './state-types.ts';

const example = (id: string) =>
  readFileSync(new URL(`../../../../config/workflows/${id}.yaml`, import.meta.url), 'utf8');

function draftOf(text: string): Draft {
  const draft = readDraft(text);
  if ('message' in draft) throw new Error(`${draft.message} in:\n${text}`);
  return draft;
}
const edit = (text: string, changes: (draft: Draft) => Change[]) => rewrite(text, changes(draftOf(text)));

test.each(['vacation', 'expenses', 'equipment', 'repair'])(
  'the canvas shows the ways that the engine takes in %s',
  (id) => {
    const { states } = workflowSchema.parse(parse(example(id)));
    const ways = Object.entries(states).flatMap(([from, state]) =>
      edgesOf(state).map(({ to, via }) => ({ from, to, via })),
    );
    expect(graphOf(draftOf(example(id))).exits).toMatchObject(ways);
  },
);

test('shorthands are edited as what they stand for, and stay short where they can', () => {
  const text = `fields:\n  size: number # in crates\nstates:\n  Ask:\n    transitions: { to: Ask, when: { data: { size: 3 } } }\n`;
  const first = ['states', 'Ask', 'transitions', 0];
  const after = (change: Change) => parse(rewrite(text, [change]));

  expect(rewrite(text, [{ path: ['fields', 'size', 'type'], value: 'date' }])).toContain('size: date # in crates');
  expect(after({ path: ['fields', 'size', 'min'], value: 1 }).fields.size).toEqual({ type: 'number', min: 1 });
  expect(after({ path: [...first, 'when', 'data', 'size', 'less_than'], value: 9 }).states.Ask.transitions).toEqual([
    { to: 'Ask', when: { data: { size: { equals: 3, less_than: 9 } } } },
  ]);
  expect(after(remove([...first, 'when', 'data', 'size'])).states.Ask.transitions).toEqual([{ to: 'Ask' }]);
  expect(after(remove(first)).states.Ask).toEqual({});
});

test('what names a state or a field follows it to its new name', () => {
  const repair = edit(example('repair'), (draft) => renameState(draft, 'Wait for IT', 'In the shop'));
  expect(repair).toBe(example('repair').replaceAll('Wait for IT', 'In the shop'));
  const expenses = edit(example('expenses'), (draft) => renameField(draft, 'confirmed', 'agreed'));
  expect(expenses).toBe(example('expenses').replaceAll('confirmed', 'agreed'));
});

test('a state that changes its type keeps its ways out, and loses the keys that no longer apply', () => {
  const text = edit(example('expenses'), (draft) => retypeState(draft, 'Remind Finance', 'logic'));
  expect(valueAt(draftOf(text).value, ['states', 'Remind Finance'])).toEqual({
    type: 'logic',
    transitions: [{ to: 'Schedule payment' }, { to: 'Rejected' }],
  });
});

test('any series of edits keeps the comments, leaves no way that leads nowhere, and is laid out without overlaps', () => {
  const step = fc.record({
    kind: fc.constantFrom('add', 'remove', 'rename', 'retype', 'connect'),
    picks: fc.tuple(fc.nat(), fc.nat()),
    type: fc.constantFrom(...STATE_TYPES),
    name: fc.constantFrom('7', 'true', 'a: b', '# c', 'constructor', 'Zoë "Z"', 'to'),
  });
  const property = fc.property(fc.array(step, { minLength: 3, maxLength: 6 }), (steps) => {
    let text = example('expenses');
    for (const { kind, picks, type, name } of steps) {
      text = edit(text, (draft) => {
        const [one = '', other = ''] = picks.map((pick) => draft.states[pick % draft.states.length]?.name);
        if (kind === 'remove') return removeState(draft, one);
        if (kind === 'retype') return retypeState(draft, one, type);
        if (kind === 'connect') return connect(draft, one, other)?.changes ?? [];
        if (draft.states.some((state) => state.name === name)) return [];
        return kind === 'add' ? addState(name, type) : renameState(draft, one, name);
      });
    }
    const graph = graphOf(draftOf(text));
    expect(text).toContain('# Small claims are paid at once.');
    expect(graph.states.filter(({ type }) => type === 'missing')).toEqual([]);

    const { corners, routes } = layOut(shapeOf(graph));
    const overlaps = corners.filter((a) =>
      corners.some((b) => a !== b && Math.abs(a.x - b.x) < STATE_SIZE.width && Math.abs(a.y - b.y) < STATE_SIZE.height),
    );
    expect(overlaps).toEqual([]);
    expect(JSON.stringify(routes)).not.toMatch(/NaN|null/);
  });
  fc.assert(property, { seed: 1, numRuns: 10 });
});

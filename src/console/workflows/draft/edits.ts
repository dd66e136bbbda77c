import { isRecord } from '../../../sdk/json.ts';
import type { Change } from '../../../yaml/edit.ts';
import { asList, type Path, valueAt } from '../../editing/edits.ts';
import { type Draft, keysOf, textOf } from './draft.ts';
import { type Exit, graphOf } from './graph.ts';
import { KINDS, type StateType, typeOf } from './state-types.ts';

// Each edit is a list of changes to the text, at paths of the draft's spelt-out value.

const stateOf = (draft: Draft, name: string) => valueAt(draft.value, ['states', name]);

export function unusedName(stem: string, taken: readonly string[], separator = ' '): string {
  for (let count = 1; ; count++) {
    if (!taken.includes(`${stem}${separator}${count}`)) return `${stem}${separator}${count}`;
  }
}

export const addState = (name: string, type: StateType): Change[] => [
  { path: ['states', name], value: { type, ...KINDS[type].fresh } },
];

/** What leads to the state goes with it. */
export function removeState(draft: Draft, name: string): Change[] {
  const inward = graphOf(draft).exits.filter(({ from, to }) => to === name && from !== name);
  // From the last, so that each index still holds when its turn comes.
  return [...inward.reverse().map(({ path }) => remove(path)), remove(['states', name])];
}

export function renameState(draft: Draft, name: string, rename: string): Change[] {
  const inward = graphOf(draft).exits.filter(({ to }) => to === name);
  const callbacks = textsIn(draft.value, []).flatMap(({ path, text }) => {
    const value = text.replace(/(\$callback_url\(\s*)(["'])(.*?)\2/g, (whole, opening, _, target) =>
      target === name ? opening + JSON.stringify(rename) : whole,
    );
    return value === text ? [] : [{ path, value }];
  });
  return [
    ...inward.map(({ targetPath }) => ({ path: targetPath, value: rename })),
    ...callbacks,
    { path: ['states', name], rename },
  ];
}

/** Keys that the new type does not take are dropped, but for its ways out, which are carried over. */
export function retypeState(draft: Draft, name: string, type: StateType): Change[] {
  const state = stateOf(draft, name);
  const at = (key: string) => ['states', name, key];
  // A wait's `webhook` is a switch, and an output's an address.
  const dropped = KINDS[typeOf(state)].keys.filter((key) => !KINDS[type].keys.includes(key) || key === 'webhook');
  const [first, second] = graphOf(draft).exits.filter(
    ({ from, path }) => from === name && dropped.includes(`${path[2]}`),
  );
  const onward = [first, second].flatMap((exit) => (exit && exit.via !== 'timeout' ? [exit.to] : []));
  const carried =
    type === 'approval'
      ? { on_approved: onward[0], on_rejected: onward[1] }
      : { transitions: onward[0] === undefined ? undefined : onward.map((to) => ({ to })) };
  return [
    { path: at('type'), value: type },
    ...dropped.map((key) => remove(at(key))),
    ...Object.entries({ ...KINDS[type].fresh, ...carried }).flatMap(([key, value]) =>
      value === undefined ? [] : [{ path: at(key), value }],
    ),
  ];
}

/** A new way from one state to another: a transition, or whichever of an approval's exits is still free. */
export function connect(draft: Draft, from: string, to: string): { path: Path; changes: Change[] } | undefined {
  const state = stateOf(draft, from);
  if (typeOf(state) !== 'approval') {
    const path = ['states', from, 'transitions', asList(valueAt(state, ['transitions'])).length];
    return { path, changes: [{ path, value: { to } }] };
  }
  const free = ['on_approved', 'on_rejected', 'on_error'].find((key) => !valueAt(state, [key]));
  const path = ['states', from, free ?? ''];
  return free ? { path, changes: [{ path, value: to }] } : undefined;
}

export const removeExit = ({ path }: Exit): Change[] => [remove(path)];

/** The lists, guards and keys that name the field follow it. Expressions are left for validation to point out. */
export function renameField(draft: Draft, key: string, rename: string): Change[] {
  const uses = draft.states.flatMap(({ name }): Change[] => {
    const read = (...path: Path) => valueAt(stateOf(draft, name), path);
    const lists = ['requires', 'clear'].flatMap((list) => {
      const keys = asList(read(list)).map(textOf);
      const value = keys.map((other) => (other === key ? rename : other));
      return keys.includes(key) ? [{ path: ['states', name, list], value }] : [];
    });
    const guards = asList(read('transitions'))
      .map((_, index) => ['transitions', index, 'when', 'data', key])
      .filter((path) => read(...path) !== undefined)
      .map((path) => ({ path: ['states', name, ...path], rename }));
    return [
      ...lists,
      ...guards,
      ...(read('save_as') === key ? [{ path: ['states', name, 'save_as'], value: rename }] : []),
    ];
  });
  return [...uses, { path: ['fields', key], rename }];
}

export function removeField(draft: Draft, key: string): Change[] {
  const lists = draft.states.flatMap(({ name }) => ['requires', 'clear'].map((list) => ['states', name, list]));
  const uses = lists.flatMap((path): Change[] => {
    const keys = asList(valueAt(draft.value, path));
    return keys.includes(key)
      ? [
          putList(
            path,
            keys.filter((other) => other !== key),
          ),
        ]
      : [];
  });
  return [...uses, remove(['fields', key])];
}

export const remove = (path: Path): Change => ({ path, remove: true });

export const putList = (path: Path, value: unknown[]): Change => (value.length > 0 ? { path, value } : remove(path));

function textsIn(value: unknown, path: Path): { path: Path; text: string }[] {
  if (typeof value === 'string') return [{ path, text: value }];
  if (Array.isArray(value)) return value.flatMap((item, index) => textsIn(item, [...path, index]));
  return isRecord(value) ? keysOf(value).flatMap((key) => textsIn(value[key], [...path, key])) : [];
}

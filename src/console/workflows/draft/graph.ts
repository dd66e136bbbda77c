import { asList, type Path, valueAt } from '../../editing/edits.ts';
import { type Draft, keysOf, textOf } from './draft.ts';
import { type StateType, typeOf } from './state-types.ts';

export interface GraphState {
  name: string;
  /** `missing`: something leads to this name, and no state has it. */
  type: StateType | 'missing';
  summary: string;
  isEntry: boolean;
  isEnd: boolean;
}

/** A way out of a state. */
export interface Exit {
  from: string;
  to: string;
  /** The index of a transition, or the kind of a named exit. */
  via: number | 'approved' | 'rejected' | 'timeout' | 'error';
  label: string;
  /** Where it is written, and where its target is. */
  path: Path;
  targetPath: Path;
}

export interface Graph {
  states: GraphState[];
  exits: Exit[];
}

export const MATCHERS = {
  equals: 'is',
  greater_than: '>',
  less_than: '<',
  contains: 'contains',
  not_contains: 'lacks',
  matches: 'matches',
  exists: 'exists:',
};

export function graphOf(draft: Draft): Graph {
  const exits = draft.states.flatMap(({ name }) => exitsOf(draft, name));
  const states = draft.states.map(({ name }, index): GraphState => {
    const state = valueAt(draft.value, ['states', name]);
    const type = typeOf(state);
    const isEnd = type !== 'approval' && asList(valueAt(state, ['transitions'])).length === 0;
    return { name, type, summary: summaryOf(state), isEntry: index === 0, isEnd };
  });
  for (const { to: name } of exits) {
    if (states.some((state) => state.name === name)) continue;
    states.push({ name, type: 'missing', summary: 'No state has this name', isEntry: false, isEnd: false });
  }
  return { states, exits };
}

function exitsOf(draft: Draft, from: string): Exit[] {
  const read = (...path: Path) => valueAt(draft.value, ['states', from, ...path]);
  const exit = (via: Exit['via'], label: string, below: Path, ...target: Path): Exit => {
    const path = ['states', from, ...below];
    return { from, via, label, path, targetPath: [...path, ...target], to: textOf(read(...below, ...target)) };
  };
  const transitions = asList(read('transitions'));
  return [
    ...transitions.map((transition, index) => {
      const guards = describeGuards(valueAt(transition, ['when']));
      return exit(index, guards || (index > 0 ? 'otherwise' : 'then'), ['transitions', index], 'to');
    }),
    exit('approved', 'approved', ['on_approved']),
    exit('rejected', 'rejected', ['on_rejected']),
    exit('timeout', `after ${textOf(read('timeout', 'after')) || '…'}`, ['timeout'], 'to'),
    exit('error', 'on error', ['on_error']),
  ].filter(({ to }) => to !== '');
}

export function describeGuards(when: unknown): string {
  const read = (...path: Path) => valueAt(when, path);
  const words = new Map(Object.entries(MATCHERS));
  const answered = read('all_required_answered');
  return [
    answered !== undefined && (answered === false ? 'not all answered' : 'all answered'),
    ...keysOf(read('data')).flatMap((key) =>
      keysOf(read('data', key)).map((test) => `${key} ${words.get(test) ?? test} ${textOf(read('data', key, test))}`),
    ),
    ...asList(read('tool_called')).map((tool) => `${textOf(tool)} called`),
    textOf(read('expression')),
    textOf(read('llm')),
  ]
    .filter(Boolean)
    .join(' and ');
}

function summaryOf(state: unknown): string {
  const text = (...path: Path) => textOf(valueAt(state, path));
  const list = (key: string) => asList(valueAt(state, [key]));
  if (text('description')) return text('description');
  switch (typeOf(state)) {
    case 'conversation':
      return list('requires').length > 0 ? `Asks for ${list('requires').map(textOf).join(', ')}` : text('instructions');
    case 'action':
      return text('instructions');
    case 'logic':
      return list('operations').flatMap(keysOf).join(', ').replaceAll('_', ' ');
    case 'output':
    case 'approval':
      return text('text');
    case 'wait':
      return text('for') ? `For ${text('for')}` : text('until') ? `Until ${text('until')}` : 'For a webhook';
    case 'subworkflow':
      return text('workflow') && `Runs ${text('workflow')}`;
  }
}

/** The keys that a guard might test: the fields, and what states record. */
export function dataKeysOf({ value, states }: Draft): string[] {
  const recorded = states.flatMap(({ name }) => {
    const read = (...path: Path) => valueAt(value, ['states', name, ...path]);
    const steps = asList(read('operations')).flatMap((step) => keysOf(step).map((kind) => valueAt(step, [kind])));
    const saved = steps.map((step) => valueAt(step, ['key']) ?? valueAt(step, ['save_as']));
    return [read('save_as'), ...keysOf(read('results')), ...saved].map(textOf);
  });
  return [...keysOf(valueAt(value, ['fields'])), ...recorded].filter(Boolean);
}

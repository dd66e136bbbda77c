import { isRecord } from '../../sdk/json.ts';
import type { KeyPath } from '../../yaml/problems.ts';
import { edgesOf, operationsOf, requiredBy } from './definition.ts';
import { namesIn } from './expression-names.ts';
import type { State } from './schema.ts';
import { parseTemplate } from './template.ts';

const TEMPLATED_KEYS = ['instructions', 'text', 'to', 'webhook', 'approver'];

/** Text that is evaluated, and where it is written below its state. */
export interface Source {
  text: string;
  path: KeyPath;
  /** It is one expression, rather than text with `{{ }}` in it. */
  bare: boolean;
}

export function sourcesOf(state: State): Source[] {
  return [
    ...Object.entries(state).flatMap(([key, value]) => (TEMPLATED_KEYS.includes(key) ? templates(value, [key]) : [])),
    ...bare(state.type === 'wait' ? state.until : undefined, ['until']),
    ...operationsOf(state).flatMap(({ set_data, ...others }, index) => [
      ...bare(set_data?.expression, ['operations', index, 'set_data', 'expression']),
      ...templates(set_data?.value, ['operations', index, 'set_data', 'value']),
      ...templates(others, ['operations', index]),
    ]),
    ...edgesOf(state).flatMap(({ via, when }) => bare(when?.expression, ['transitions', via, 'when', 'expression'])),
  ];
}

/** Throws if a `{{` is never closed. */
export function expressionsIn({ text, bare }: Source): string[] {
  return bare ? [text] : parseTemplate(text).flatMap((piece) => ('expression' in piece ? [piece.expression] : []));
}

/** The keys that a state asks for, tests or may read. */
export function keysUsedBy(state: State): string[] {
  return [
    ...requiredBy(state),
    ...edgesOf(state).flatMap(({ when }) => Object.keys(when?.data ?? {})),
    ...sourcesOf(state)
      .filter(({ path }) => path[0] !== 'instructions')
      .flatMap(expressionsIn)
      .flatMap(namesIn),
  ];
}

export const bare = (text: string | undefined, path: KeyPath): Source[] =>
  text === undefined ? [] : [{ text, path, bare: true }];

export function templates(value: unknown, path: KeyPath): Source[] {
  if (typeof value === 'string') return [{ text: value, path, bare: false }];
  if (Array.isArray(value)) return value.flatMap((item, index) => templates(item, [...path, index]));
  return isRecord(value) ? Object.entries(value).flatMap(([key, item]) => templates(item, [...path, key])) : [];
}

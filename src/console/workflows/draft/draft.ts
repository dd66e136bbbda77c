import { type Document, isMap, isNode, isScalar, LineCounter } from 'yaml';
import { isRecord } from '../../../sdk/json.ts';
import { documentOf } from '../../../yaml/document.ts';
import { asList, type Path } from '../../editing/edits.ts';

const MAX_STATES = 200;

/** A workflow's text, read as far as it can be: while it is being built it is seldom valid. */
export interface Draft {
  /** As it is written. */
  written: unknown;
  /** With every shorthand spelt out, so that each thing has one path. */
  value: unknown;
  /** In the order of the file, so the entry is first. */
  states: { name: string; firstLine: number; lastLine: number }[];
}

export interface SyntaxFault {
  line: number;
  message: string;
}

export function readDraft(text: string): Draft | SyntaxFault {
  const lines = new LineCounter();
  const document = documentOf(text, lines);
  const [error] = document.errors;
  if (error) return { line: lines.linePos(error.pos[0]).line, message: error.message };
  try {
    const written: unknown = document.toJS({ maxAliasCount: 1000 }) ?? {};
    if (!isRecord(written)) return { line: 1, message: 'A workflow is a mapping, with "name" and "states"' };
    const states = statesIn(document, lines);
    const tooMany = states[MAX_STATES];
    if (tooMany) return { line: tooMany.firstLine, message: `A workflow has at most ${MAX_STATES} states` };
    return { written, value: speltOut(written, []), states };
  } catch (fault) {
    return { line: 1, message: fault instanceof RangeError ? 'It nests within itself' : String(fault) };
  }
}

function statesIn(document: Document, lines: LineCounter): Draft['states'] {
  const states = document.get('states');
  return (isMap(states) ? states.items : []).flatMap(({ key, value }) => {
    if (!isScalar(key) || !key.range) return [];
    const end = (isNode(value) ? value.range : undefined) ?? key.range;
    const [firstLine, lastLine] = [lines.linePos(key.range[0]).line, lines.linePos(end[1] - 1).line];
    return [{ name: String(key.value), firstLine, lastLine }];
  });
}

/** Where a workflow's schema takes a shorthand, and what that stands for. `*` is any key or index. */
const SHORTHANDS: [pattern: string[], spellOut: (value: unknown) => unknown][] = [
  [['fields', '*'], (field) => (typeof field === 'string' ? { type: field } : (field ?? {}))],
  [['states', '*'], (state) => state ?? {}],
  [['states', '*', 'transitions'], asList],
  [['states', '*', 'operations'], asList],
  [['states', '*', 'transitions', '*', 'when', 'data', '*'], (test) => (isRecord(test) ? test : { equals: test })],
];

function speltOut(written: unknown, path: Path): unknown {
  const shorthand = SHORTHANDS.find(
    ([pattern]) => pattern.length === path.length && pattern.every((key, at) => key === '*' || key === path[at]),
  );
  const value = shorthand ? shorthand[1](written) : written;
  if (Array.isArray(value)) return value.map((item, index) => speltOut(item, [...path, index]));
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, speltOut(item, [...path, key])]));
}

export function textOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

export const keysOf = (value: unknown): string[] => (isRecord(value) ? Object.keys(value) : []);

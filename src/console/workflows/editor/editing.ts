import { createContext, use } from 'react';
import type { Change } from '../../../yaml/edit.ts';
import type { Problem } from '../../../yaml/problems.ts';
import { type Path, startsWith } from '../../editing/edits.ts';
import type { Draft } from '../draft/draft.ts';
import type { Graph } from '../draft/graph.ts';

/** What the canvas and the inspector share. */
export interface Editing {
  draft: Draft;
  graph: Graph;
  /** The config is read-only, or the text is not YAML just now. */
  locked: boolean;
  problems: readonly Problem[];
  /** The ids of the other workflows. */
  workflows: readonly string[];
  /** Where the chosen state or exit is written. Empty: the workflow itself. */
  selection: Path;
  select(path: Path): void;
  read(path: Path): unknown;
  /** Changes in a row with the same `typingAt` are undone together. */
  change(changes: readonly Change[], typingAt?: Path): void;
}

export const EditingContext = createContext<Editing | undefined>(undefined);

export function useEditing(): Editing {
  const editing = use(EditingContext);
  if (!editing) throw new Error('This belongs inside the workflow editor');
  return editing;
}

export const problemsUnder = (problems: readonly Problem[], path: Path): Problem[] =>
  problems.filter((problem) => startsWith(problem.path ?? [], path));

export function severityOf(problems: readonly Problem[]): 'error' | 'warning' | undefined {
  if (problems.length === 0) return undefined;
  return problems.every(({ warning }) => warning) ? 'warning' : 'error';
}

/** The exit or the state that a path lies in, as far as the graph has it. */
export function selectionAt({ states, exits }: Graph, path: Path): Path {
  const own = states.filter(({ type }) => type !== 'missing').map(({ name }) => ['states', name]);
  return [...exits.map((exit) => exit.path), ...own].find((place) => startsWith(path, place)) ?? [];
}

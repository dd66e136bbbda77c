import { relative } from 'node:path';
import { SwitchboardError } from '../sdk/errors.ts';

export type KeyPath = readonly (string | number)[];

/** Something wrong in a file that an admin wrote. */
export interface Problem {
  file: string;
  line?: number;
  key?: string;
  path?: KeyPath;
  message: string;
  fix: string;
  warning?: boolean;
}

export function formatKey(path: KeyPath): string {
  return path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index ? `.${step}` : step)).join('');
}

export function formatProblem({ file, line, key, message, fix, warning }: Problem): string {
  const place = `${displayPath(file)}${line ? `:${line}` : ''}`;
  return `${place}: ${warning ? 'warning: ' : ''}${key ? `${key}: ` : ''}${message.replace(/\.$/, '')}. ${fix}`;
}

/** Relative to the working folder, when it lies below it. */
export function displayPath(path: string): string {
  const below = relative('.', path);
  return below.startsWith('..') ? path : below || '.';
}

export class InvalidFilesError extends SwitchboardError {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super('invalid_files', problems.map(formatProblem).join('\n'));
    this.problems = problems;
  }
}

/** Throws if any problem is an error, and otherwise gives the warnings. Either way in the order of files and lines. */
export function warningsOrThrow(problems: readonly Problem[]): Problem[] {
  const sorted = problems.toSorted((a, b) => a.file.localeCompare(b.file) || (a.line ?? 0) - (b.line ?? 0));
  if (sorted.some((problem) => !problem.warning)) throw new InvalidFilesError(sorted);
  return sorted;
}

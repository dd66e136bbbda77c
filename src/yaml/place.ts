import { closest, suggest } from '../text/suggest.ts';
import { formatKey, type KeyPath, type Problem } from './problems.ts';

export interface Source {
  file: string;
  problems: Problem[];
  /** Keys whose fault has been reported. What only follows from that fault is not reported again. */
  explained: Set<string>;
  lineOf(path: KeyPath): number | undefined;
  keysOf(path: KeyPath): string[];
}

/** A key in a YAML file, at which a check can report what it finds. */
export class Place {
  readonly #source: Source;
  readonly path: KeyPath;

  constructor(source: Source, path: KeyPath = []) {
    this.#source = source;
    this.path = path;
  }

  get file(): string {
    return this.#source.file;
  }

  at(...steps: KeyPath): Place {
    return new Place(this.#source, [...this.path, ...steps]);
  }

  /** The keys of the mapping here, in the order in which they were written. */
  keys(): string[] {
    return this.#source.keysOf(this.path);
  }

  /** For a fault that can be found only after the file has been read. */
  get location(): Pick<Problem, 'file' | 'line' | 'key'> {
    return { file: this.file, line: this.#source.lineOf(this.path), key: formatKey(this.path) };
  }

  error(message: string, fix: string): undefined {
    if (!this.#source.explained.has(formatKey(this.path))) this.#report(message, fix, false);
  }

  warn(message: string, fix: string): void {
    this.#report(message, fix, true);
  }

  /** From now on, errors at this key only follow from something that has been said. */
  explain(): void {
    this.#source.explained.add(formatKey(this.path));
  }

  unknownKey(key: string, known: readonly string[]): undefined {
    this.at(key).error('Unknown key', suggest(key, known));
    const meant = closest(key, known);
    if (meant && !this.keys().includes(meant)) this.at(meant).explain();
  }

  missing(help?: string): undefined {
    this.error('This key is required', `Add "${this.path.at(-1)}:" with a value.${help ? ` ${help}` : ''}`);
  }

  #report(message: string, fix: string, warning: boolean): void {
    const { file, problems } = this.#source;
    const { path } = this;
    const problem = { ...this.location, path, message, fix, warning };
    // An inherited key is checked once for each heir, and reported once.
    const same = (other: Problem) => other.file === file && other.key === problem.key && other.message === message;
    if (!problems.some(same)) problems.push(problem);
  }
}

import { asList } from '../../editing/edits.ts';
import { textOf } from '../draft/draft.ts';

/** How a value is typed into a box. */
export interface Notation {
  show(value: unknown): string;
  parse(typed: string): unknown;
  /** Why what is typed is probably not what is meant. */
  doubt?(typed: string): string | undefined;
}

const split = (typed: string, separator: string) =>
  typed
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);

const listNotation = (separator: string, shown: string): Notation => ({
  show: (value) => asList(value).map(textOf).join(shown),
  parse: (typed) => split(typed, separator),
});

function parseJson(typed: string): unknown {
  try {
    const value: unknown = JSON.parse(typed);
    // A number that would lose a digit stays text.
    return typeof value === 'number' && String(value) !== typed.trim() ? typed : value;
  } catch {
    return typed;
  }
}

export const NOTATIONS = {
  text: { show: textOf, parse: (typed) => typed },
  words: listNotation(',', ', '),
  lines: listNotation('\n', '\n'),
  /** JSON where it is that, and otherwise text. */
  value: {
    show: (value) => (value === null ? 'null' : textOf(value)),
    parse: parseJson,
    doubt: (typed) =>
      /^\s*(\[|\{(?!\{))/.test(typed) && parseJson(typed) === typed ? 'This is not JSON, so it is text.' : undefined,
  },
} satisfies Record<string, Notation>;

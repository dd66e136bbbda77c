import { isRecord } from '../../sdk/json.ts';

export type Path = readonly (string | number)[];

/** As `PATCH /config` takes it. */
export type Change = { path: Path } & ({ value: unknown } | { remove: true } | { secret: string });

/** A change in the making. They apply in order, since taking an item out of a list moves those behind it. */
export interface Edit {
  change: Change;
  /** The field's text, which may be on its way to a value: "1." or a list with a new line begun. */
  typed?: string;
  /** It leaves the value as it was, and is kept only for its text. */
  idle?: boolean;
}

export const HIDDEN = '[secret]';

export const startsWith = (path: Path, prefix: Path): boolean =>
  prefix.every((step, index) => String(step) === String(path[index]));

export const samePath = (a: Path, b: Path): boolean => a.length === b.length && startsWith(a, b);

const sameValue = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** In the config, a lone item may stand for a list. */
export const asList = (value: unknown): unknown[] => [value ?? []].flat();

export const asMapping = (value: unknown): Record<string, unknown> => (isRecord(value) ? value : {});

export function valueAt(value: unknown, [step, ...rest]: Path): unknown {
  if (step === undefined) return value;
  if (typeof step === 'number') return valueAt(asList(value)[step], rest);
  return isRecord(value) && Object.hasOwn(value, step) ? valueAt(value[step], rest) : undefined;
}

/** A copy with another value at the path, or with none. */
function replaced(value: unknown, [step, ...rest]: Path, next: unknown): unknown {
  if (step === undefined) return next;
  const child = replaced(valueAt(value, [step]), rest, next);
  if (typeof step === 'number') return asList(value).toSpliced(step, 1, ...(child === undefined ? [] : [child]));
  const entries = Object.entries({ ...asMapping(value), [step]: child });
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
}

const outcomeOf = (change: Change) => ('value' in change ? change.value : 'secret' in change ? HIDDEN : undefined);

export const changesOf = (edits: readonly Edit[]): Change[] =>
  edits.flatMap(({ change, idle }) => (idle ? [] : change));

export function applied(written: unknown, changes: readonly Change[]): unknown {
  return changes.reduce((value, change) => replaced(value, change.path, outcomeOf(change)), written);
}

const movesItems = ({ change }: Edit) => 'remove' in change && typeof change.path.at(-1) === 'number';

/** Paths from before a list's items moved mean something else now, so those edits are past changing. */
function splitAtLastMove(edits: readonly Edit[]): [settled: Edit[], open: Edit[]] {
  const end = edits.findLastIndex(movesItems) + 1;
  return [edits.slice(0, end), edits.slice(end)];
}

export function withoutEditsAt(edits: readonly Edit[], path: Path): Edit[] {
  const [settled, open] = splitAtLastMove(edits);
  return [...settled, ...open.filter(({ change }) => !startsWith(change.path, path))];
}

/** A new edit takes the place of earlier ones at or below its path. */
export function withEdit(written: unknown, edits: readonly Edit[], edit: Edit): Edit[] {
  const { change } = edit;
  if (movesItems(edit)) return [...edits, edit];
  const kept = withoutEditsAt(edits, change.path);
  const before = valueAt(applied(written, changesOf(kept)), change.path);
  return [...kept, { ...edit, idle: !('secret' in change) && sameValue(before, outcomeOf(change)) }];
}

export function typedAt(edits: readonly Edit[], path: Path): string | undefined {
  return splitAtLastMove(edits)[1].find(({ change }) => samePath(change.path, path))?.typed;
}

/** Whether someone else has changed what these changes concern. A list counts as one value. */
export function collide(changes: readonly Change[], before: unknown, now: unknown): boolean {
  return changes.some(({ path }) => {
    const list = path.findIndex((step) => typeof step === 'number');
    const concerned = list === -1 ? path : path.slice(0, list);
    return !sameValue(valueAt(before, concerned), valueAt(now, concerned));
  });
}

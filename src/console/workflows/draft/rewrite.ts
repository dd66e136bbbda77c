import { isRecord } from '../../../sdk/json.ts';
import { applyChanges, type Change } from '../../../yaml/edit.ts';
import { asList, type Path, valueAt } from '../../editing/edits.ts';
import { type Draft, keysOf, readDraft } from './draft.ts';

/** Keys that mean nothing once the last thing in them has gone. */
const HOLDERS = new Set(
  'fields transitions operations when data timeout approver to webhook headers query form arguments results'.split(' '),
);

/** Applies changes whose paths are those of the spelt-out workflow, to the text as it is written. */
export function rewrite(text: string, changes: readonly Change[]): string {
  return changes.reduce((before, change) => {
    const draft = readDraft(before);
    return applyChanges(before, 'value' in draft ? asWritten(draft, change) : [change]);
  }, text);
}

function asWritten(draft: Draft, change: Change): Change[] {
  if ('remove' in change && valueAt(draft.value, change.path) === undefined) return [];
  const path = 'remove' in change ? emptiedBy(draft, change.path) : change.path;
  const shorthands = path
    .map((_, length) => path.slice(0, length))
    .filter((above) => kindOf(valueAt(draft.written, above)) !== kindOf(valueAt(draft.value, above)));
  const [outermost] = shorthands;
  if (!outermost) return [{ ...change, path }];

  const spelt = valueAt(draft.value, outermost);
  const isWhole = outermost.length === path.length - 1 && keysOf(spelt).join() === path.at(-1);
  // `size: number` stays that short when only its type changes.
  if (isWhole && 'value' in change && !isRecord(change.value)) return [{ path: outermost, value: change.value }];
  return [
    { path: outermost, value: spelt },
    { ...change, path },
  ];
}

/** The outermost key that would be left empty without this one, or else this one. */
function emptiedBy(draft: Draft, path: Path): Path {
  const above = path.slice(0, -1);
  const holder = valueAt(draft.value, above);
  const isAlone = (isRecord(holder) ? keysOf(holder) : asList(holder)).length === 1;
  // At that depth, it is the name of a state or a field.
  const isHolder = above.length !== 2 && HOLDERS.has(String(above.at(-1)));
  return isAlone && isHolder ? emptiedBy(draft, above) : path;
}

const kindOf = (value: unknown) => (Array.isArray(value) ? 'list' : isRecord(value) ? 'mapping' : 'scalar');

import { formatKey, type KeyPath } from '../yaml/problems.ts';

const SHOWN = { before: 40, after: 100 };

/** Where two values first part, and what each has there. Undefined if they are the same. */
export function firstDifference(recorded: unknown, now: unknown, path: KeyPath = []): string | undefined {
  if (typeof recorded === 'object' && typeof now === 'object' && recorded && now) {
    const [ours, theirs] = [new Map(Object.entries(recorded)), new Map(Object.entries(now))];
    for (const key of new Set([...ours.keys(), ...theirs.keys()])) {
      const found = firstDifference(ours.get(key), theirs.get(key), [...path, Array.isArray(now) ? Number(key) : key]);
      if (found) return found;
    }
    return undefined;
  }
  if (recorded === now) return undefined;

  const [was, is] = [asLine(recorded), asLine(now)];
  let same = 0;
  while (same < was.length && was[same] === is[same]) same += 1;
  const [from, to] = [Math.max(0, same - SHOWN.before), same + SHOWN.after];
  const around = (text: string) => `${from ? '…' : ''}${text.slice(from, to)}${text.length > to ? '…' : ''}`;
  return `At ${formatKey(path)}:\n  recorded: ${around(was)}\n  now:      ${around(is)}`;
}

const asLine = (value: unknown) =>
  typeof value === 'string' ? value.replaceAll('\n', '\\n') : (JSON.stringify(value) ?? '(nothing)');

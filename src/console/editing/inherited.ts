import { asMapping, valueAt } from './edits.ts';

/** A key of one of the config's `assistants`: its own, or else that of the nearest one that it extends. */
export function inherited(assistants: unknown, id: string, key: string): { from: string; value: unknown } | undefined {
  const line = new Set([id]);
  for (const from of line) {
    const { [key]: value, extends: base } = asMapping(valueAt(assistants, [from]));
    if (value !== undefined && value !== null) return { from, value };
    if (typeof base === 'string') line.add(base);
  }
  return undefined;
}

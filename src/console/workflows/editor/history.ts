const DEPTH = 200;

/** A text, with what can be undone and redone. */
export interface History {
  past: string[];
  text: string;
  future: string[];
  /** What the last edit was part of. More of the same joins it. */
  group?: string;
}

export type HistoryAction = { text: string; group?: string } | 'undo' | 'redo';

export const historyOf = (text: string): History => ({ past: [], text, future: [] });

export function advance(history: History, action: HistoryAction): History {
  const { past, text, future, group } = history;
  if (action === 'undo') {
    const previous = past.at(-1);
    return previous === undefined ? history : { past: past.slice(0, -1), text: previous, future: [text, ...future] };
  }
  if (action === 'redo') {
    const [next, ...later] = future;
    return next === undefined ? history : { past: [...past, text], text: next, future: later };
  }
  if (action.text === text) return history;
  const joins = action.group !== undefined && action.group === group;
  return { ...action, past: joins ? past : [...past, text].slice(-DEPTH), future: [] };
}

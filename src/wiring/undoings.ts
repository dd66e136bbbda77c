import type { Logger } from '../sdk/plugin.ts';

/** Registers how to stop what has just been started. */
export type Defer = (undo: () => unknown) => void;

/** `undoAll` runs what was deferred, the last first, each once. One that fails does not keep the rest from running. */
export function undoings(log: Logger): { defer: Defer; undoAll(): Promise<void> } {
  const deferred: (() => unknown)[] = [];
  return {
    defer: (undo) => void deferred.push(undo),
    async undoAll() {
      for (const undo of deferred.splice(0).reverse()) {
        try {
          await undo();
        } catch (error) {
          log.warn({ error }, 'A part did not stop cleanly');
        }
      }
    },
  };
}

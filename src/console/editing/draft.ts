import { createContext, useContext, useEffect, useState } from 'react';
import { ApiError } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { type ConfigFile, changeConfig, describeProblem, type Problem, problemsOf } from './answers.ts';
import {
  applied,
  type Change,
  changesOf,
  collide,
  type Edit,
  type Path,
  startsWith,
  typedAt,
  valueAt,
  withEdit,
  withoutEditsAt,
} from './edits.ts';

export type Draft = ReturnType<typeof useDraft>;

/** The config as a form has it, until it is saved. */
export function useDraft(config: ConfigFile) {
  const [edits, setEdits] = useState<Edit[]>([]);
  const [begunOn, setBegunOn] = useState<ConfigFile>();
  const [fields] = useState(() => new Set<(problem: Problem) => boolean>());
  const changes = changesOf(edits);
  const dirty = changes.length > 0;
  // A newer file is taken up in silence, unless it differs just where the admin is editing. Then saving is refused.
  const base = begunOn && collide(changes, begunOn.written, config.written) ? begunOn : config;
  const shown = applied(base.written, changes);

  const clear = () => {
    setEdits([]);
    setBegunOn(undefined);
  };
  const saving = useAction(
    (all: readonly Change[]) =>
      changeConfig(base.revision, all).then(clear, (error) => {
        // The admin has now been told, so a second save goes through.
        if (error instanceof ApiError && error.status === 409) setBegunOn(undefined);
        throw error;
      }),
    { done: 'Saved', showsError: true },
  );
  const send = (all: readonly Change[], onSaved?: () => void) =>
    void saving.mutateAsync(all).then(onSaved, () => undefined);
  const problems = problemsOf(saving.error).filter(({ warning }) => !warning);

  return {
    readOnly: config.read_only,
    dirty,
    at: (path: Path) => valueAt(shown, path),
    typedAt: (path: Path) => typedAt(edits, path),
    /** A value of undefined takes the key out. */
    set(path: Path, value: unknown, typed?: string) {
      this.edit({ change: value === undefined ? { path, remove: true } : { path, value }, typed });
    },
    edit(edit: Edit) {
      setBegunOn(base);
      setEdits((earlier) => withEdit(base.written, earlier, edit));
    },
    revert: (path: Path) => setEdits((earlier) => withoutEditsAt(earlier, path)),
    discard() {
      clear();
      saving.reset();
    },
    /** `first` goes ahead of the edits. */
    save: (first: readonly Change[] = [], onSaved?: () => void) => send([...first, ...changes], onSaved),
    saveInstead: send,
    saving: saving.isPending,
    error: saving.error,
    problems,
    /** For each field on screen, whether it shows a problem itself. */
    fields,
  };
}

export const DraftContext = createContext<Draft | undefined>(undefined);

export function useOpenDraft(): Draft {
  const draft = useContext(DraftContext);
  if (!draft) throw new Error('A field of the config needs a <DraftForm> around it');
  return draft;
}

/** For the field that shows a path: what is wrong there. A group leaves what lies below it to its own fields. */
export function useProblemAt(path: Path, covers = startsWith): string | undefined {
  const { fields, problems } = useOpenDraft();
  const shows = (problem: Problem) => covers(problem.path ?? [], path);
  useEffect(() => {
    fields.add(shows);
    return () => void fields.delete(shows);
  });
  const own = problems.filter(shows);
  return own.map(describeProblem).join(' ') || undefined;
}

/** A draft in which a path reads as this value, which is written there with the first edit below it. */
export function standingIn(draft: Draft, root: Path, value: unknown): Draft {
  return {
    ...draft,
    at: (path) => (startsWith(path, root) ? valueAt(value, path.slice(root.length)) : draft.at(path)),
    edit(edit) {
      draft.set(root, value);
      draft.edit(edit);
    },
  };
}

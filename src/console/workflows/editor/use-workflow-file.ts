import { useEffect, useReducer, useState } from 'react';
import type { workflowAnswer } from '../../../http/routes/config.ts';
import { type Answer, api, path } from '../../api/client.ts';
import { queryClient } from '../../api/queries.ts';
import { advance, historyOf } from './history.ts';

export type SavedWorkflow = Answer<typeof workflowAnswer>;
type Version = Pick<SavedWorkflow, 'yaml' | 'revision'>;

const keyOf = (id: string) => `switchboard-unsaved-${id}`;

export const forgetUnsaved = (id: string): void => sessionStorage.removeItem(keyOf(id));

/**
 * The text being edited, and the version of the file that it grew from. Unsaved text is kept for as long as the tab
 * is, since a sign-in that has run out cannot be asked to wait, nor in some browsers the Back button.
 */
export function useWorkflowFile(saved: SavedWorkflow) {
  const { id } = saved;
  const [kept] = useState<{ base: Version; text: string } | null>(() =>
    saved.read_only ? null : JSON.parse(sessionStorage.getItem(keyOf(id)) ?? 'null'),
  );
  const [base, setBase] = useState<Version>(kept?.base ?? saved);
  const [history, dispatch] = useReducer(advance, kept?.text ?? saved.yaml, historyOf);
  const { text } = history;
  const dirty = text !== base.yaml;
  // `saved` can lag a moment behind a save of our own.
  const [overwritten, setOverwritten] = useState<SavedWorkflow>();
  const changedElsewhere = saved.revision !== base.revision && saved !== overwritten;

  function takeTheirs() {
    setBase(saved);
    dispatch({ text: saved.yaml });
  }
  if (changedElsewhere && (!dirty || text === saved.yaml)) takeTheirs();

  useEffect(() => {
    forgetUnsaved(id);
    try {
      if (dirty) sessionStorage.setItem(keyOf(id), JSON.stringify({ base, text }));
    } catch {
      // The storage is full, and the editor still has the text.
    }
  }, [id, dirty, base, text]);

  async function save(): Promise<SavedWorkflow> {
    const route = path`/workflows/${id}`;
    const now = await api<SavedWorkflow>(route, { method: 'PUT', body: { yaml: text, revision: base.revision } });
    await queryClient.cancelQueries({ queryKey: [route] });
    forgetUnsaved(id);
    queryClient.setQueryData([route], now);
    setOverwritten(saved);
    setBase(now);
    return now;
  }

  return { history, dispatch, text, dirty, changedElsewhere, takeTheirs, keepMine: () => setBase(saved), save };
}

export type WorkflowFile = ReturnType<typeof useWorkflowFile>;

import { Trash2 } from 'lucide-react';
import { useState } from 'react';
import { useLocation } from 'wouter';
import { api, path, withQuery } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Checkbox } from '../../ui/fields.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Group } from '../inspector/controls.tsx';
import { useLinks } from './links.ts';
import { forgetUnsaved, type SavedWorkflow } from './use-workflow-file.ts';

/** What is about a workflow and not in its text: who has it, and whether it exists. */
export function WorkflowSettings({ saved }: { saved: SavedWorkflow }) {
  const { assistants, link, readOnly } = useLinks(saved.id);
  const [deleting, setDeleting] = useState(false);
  // The action's own state comes a moment after the click, and the box would flick back meanwhile.
  const [wanted, setWanted] = useState<{ assistant: string; on: boolean }>();
  function choose(assistant: string, on: boolean) {
    if (link.isPending) return;
    setWanted({ assistant, on });
    link.mutate({ assistant, on }, { onSettled: () => setWanted(undefined) });
  }
  return (
    <>
      <Group title="Assistants">
        <p className="small muted">Who can start it. A change here takes effect at once.</p>
        {assistants.map(({ id, name, isPrimary }) => (
          <Checkbox
            key={id}
            label={isPrimary ? `${name}, for every message` : name}
            checked={wanted?.assistant === id ? wanted.on : saved.assistants.includes(id)}
            disabled={readOnly || isPrimary}
            onChange={({ target }) => choose(id, target.checked)}
          />
        ))}
      </Group>
      <div className="form-group">
        <Button variant="danger" icon={Trash2} onClick={() => setDeleting(true)}>
          Delete workflow
        </Button>
      </div>
      {deleting && <DeleteWorkflow saved={saved} onClose={() => setDeleting(false)} />}
    </>
  );
}

function DeleteWorkflow({ saved: { id, revision, assistants }, onClose }: { saved: SavedWorkflow; onClose(): void }) {
  const [, navigate] = useLocation();
  const removal = useAction(
    async () => {
      await api(withQuery(path`/workflows/${id}`, { revision }), { method: 'DELETE' });
      await api(path`/workflows/${id}/test-runs`, { method: 'DELETE' });
      forgetUnsaved(id);
      navigate('/workflows');
    },
    { done: 'The workflow is deleted.', showsError: true },
  );
  const inUse = assistants.length > 0;
  const button = (
    <Button variant="danger" busy={removal.isPending} disabled={inUse} onClick={() => removal.mutate()}>
      Delete
    </Button>
  );
  return (
    <Dialog title="Delete this workflow?" onClose={onClose} footer={button}>
      <p>Its file and its test runs go for good. Runs that are under way finish as they began.</p>
      {inUse && <Notice tone="warn">First take it from {assistants.join(' and ')}, under Assistants.</Notice>}
      {removal.error && <Notice tone="bad">{removal.error.message}</Notice>}
    </Dialog>
  );
}

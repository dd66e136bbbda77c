import { type FormEvent, useId, useState } from 'react';
import { useLocation } from 'wouter';
import { stringify } from 'yaml';
import { api, path } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { faultOfId, freeId } from '../editing/new-id.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { TextField } from '../ui/fields.tsx';
import { useWorkflows } from './use-workflows.ts';

export function NewWorkflow({ onClose }: { onClose(): void }) {
  const [, navigate] = useLocation();
  const form = useId();
  const [name, setName] = useState('');
  const [ownId, setOwnId] = useState<string>();
  const taken = useWorkflows().data?.workflows.map(({ id }) => id) ?? [];
  const id = ownId ?? freeId(name, taken);
  const fault = faultOfId(id, taken);
  const create = useAction(
    async () => {
      const yaml = stringify({ name: name.trim(), states: { Begin: { type: 'conversation' } } });
      await api(path`/workflows/${id}`, { method: 'PUT', body: { yaml, revision: null } });
      navigate(path`/workflows/${id}`);
    },
    { showsError: true },
  );
  const submit = (event: FormEvent) => {
    event.preventDefault();
    create.mutate();
  };
  const button = (
    <Button
      type="submit"
      form={form}
      variant="primary"
      busy={create.isPending}
      disabled={!name.trim() || fault !== undefined}
    >
      Create
    </Button>
  );
  return (
    <Dialog title="New workflow" unsaved={Boolean(name || ownId)} onClose={onClose} footer={button}>
      <form id={form} className="stack" onSubmit={submit}>
        <TextField
          label="Name"
          placeholder="Order lunch"
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
        <TextField
          label="ID"
          mono
          hint="The name of its file, and what assistants know it by."
          value={id}
          error={(name && fault) || create.error?.message}
          onChange={({ target }) => setOwnId(target.value)}
        />
      </form>
    </Dialog>
  );
}

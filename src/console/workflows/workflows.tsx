import { Plus, Workflow } from 'lucide-react';
import { type FormEvent, useId, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { stringify } from 'yaml';
import { api, path } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { useConfig } from '../editing/answers.ts';
import { faultOfId, freeId } from '../editing/new-id.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { TextField } from '../ui/fields.tsx';
import { Page } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Table } from '../ui/table.tsx';
import { useWorkflows } from './use-workflows.ts';

export default function Workflows() {
  const [creating, setCreating] = useState(false);
  const { data: config } = useConfig();
  const create = config?.read_only === false && (
    <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
      New workflow
    </Button>
  );
  return (
    <Page
      title="Workflows"
      description="The model talks; the workflow decides each step, and records why."
      actions={create}
    >
      <Card flush>
        <Loaded query={useWorkflows()}>
          {({ workflows }) => (
            <Table
              label="Workflows"
              rows={workflows}
              rowKey={({ id }) => id}
              columns={[
                {
                  header: 'Workflow',
                  kind: 'fill',
                  cell: ({ id, name, description }) => (
                    <>
                      <Link href={path`/workflows/${id}`}>{name}</Link>
                      <div className="small muted">{description}</div>
                    </>
                  ),
                },
                { header: 'States', kind: 'numeric', cell: ({ states }) => states },
                { header: 'Assistants', cell: ({ assistants }) => assistants.join(', ') || <Badge>Not linked</Badge> },
                {
                  header: 'Tests',
                  kind: 'actions',
                  cell: ({ id }) => (
                    <Link className="button small" href={path`/workflows/${id}?tab=runs`}>
                      Test Runs
                    </Link>
                  ),
                },
              ]}
              empty={
                <Empty icon={Workflow} title="No workflows yet">
                  A workflow takes someone through a task, such as booking time off, the same way every time.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Card>
      {creating && <NewWorkflow onClose={() => setCreating(false)} />}
    </Page>
  );
}

function NewWorkflow({ onClose }: { onClose(): void }) {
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
    <Dialog title="New workflow" onClose={onClose} footer={button}>
      <form id={form} className="stack" onSubmit={submit}>
        <TextField
          label="Name"
          placeholder="Order lunch"
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
        <TextField
          label="Id"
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

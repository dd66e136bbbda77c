import { Plus, Workflow } from 'lucide-react';
import { useState } from 'react';
import { Link } from 'wouter';
import { path } from '../api/client.ts';
import { useAssistantName } from '../api/operating.ts';
import { useConfig } from '../editing/answers.ts';
import { Badge } from '../ui/badge.tsx';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { Page } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Table } from '../ui/table.tsx';
import { NewWorkflow } from './new-workflow.tsx';
import { useWorkflows } from './use-workflows.ts';

export default function Workflows() {
  const [creating, setCreating] = useState(false);
  const nameOf = useAssistantName();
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
                {
                  header: 'Assistants',
                  cell: ({ assistants }) => assistants.map(nameOf).join(', ') || <Badge>Not linked</Badge>,
                },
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

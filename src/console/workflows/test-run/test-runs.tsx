import { FlaskConical, Plus, Trash2 } from 'lucide-react';
import { useState } from 'react';
import { Link } from 'wouter';
import type { testRunsAnswer } from '../../../http/routes/test-run-answers.ts';
import { type Answer, api, path } from '../../api/client.ts';
import { useAssistantName } from '../../api/operating.ts';
import { useAction, useApi } from '../../api/queries.ts';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { Status } from './status.tsx';

export function TestRuns({ workflow, testing, onTest }: { workflow: string; testing: boolean; onTest(): void }) {
  const nameOf = useAssistantName();
  const route = path`/workflows/${workflow}/test-runs`;
  const query = useApi<Answer<typeof testRunsAnswer>>(`${route}?limit=500`, { refreshMs: 10_000 });
  const [cleaning, setCleaning] = useState(false);
  const cleanUp = useAction(() => api(route, { method: 'DELETE' }).then(() => setCleaning(false)), {
    done: 'The test runs are deleted.',
  });

  const actions = (
    <>
      <Button small icon={Trash2} disabled={!query.data?.test_runs.length} onClick={() => setCleaning(true)}>
        Clean Up
      </Button>
      <Button small icon={Plus} busy={testing} onClick={onTest}>
        New Test
      </Button>
    </>
  );
  return (
    <Card flush title="Test runs" actions={actions}>
      <Loaded query={query}>
        {({ test_runs }) => (
          <Table
            label="Test runs"
            rows={test_runs}
            rowKey={({ id }) => id}
            columns={[
              { header: 'Status', cell: ({ status }) => <Status status={status} /> },
              { header: 'Started', cell: ({ created_at }) => <RelativeTime at={created_at} /> },
              { header: 'State', kind: 'fill', cell: ({ state }) => state ?? '–' },
              { header: 'Assistant', cell: ({ assistant }) => nameOf(assistant) },
              {
                header: 'View',
                kind: 'actions',
                cell: ({ id }) => (
                  <Link className="button small" href={`${route}/${id}`}>
                    View
                  </Link>
                ),
              },
            ]}
            empty={
              <Empty icon={FlaskConical} title="No test runs yet">
                A test is a chat with the workflow, beside a trace of each step that it takes. It appears nowhere but
                here.
              </Empty>
            }
          />
        )}
      </Loaded>
      {cleaning && (
        <Dialog
          title="Delete all test runs?"
          onClose={() => setCleaning(false)}
          footer={
            <Button variant="danger" busy={cleanUp.isPending} onClick={() => cleanUp.mutate()}>
              Delete
            </Button>
          }
        >
          <p>This workflow's test conversations go for good, with their data and events. Real runs are not touched.</p>
        </Dialog>
      )}
    </Card>
  );
}

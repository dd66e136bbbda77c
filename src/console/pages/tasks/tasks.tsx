import { CalendarClock } from 'lucide-react';
import { Link } from 'wouter';
import type { tasksAnswer } from '../../../http/routes/tasks.ts';
import { type Answer, path } from '../../api/client.ts';
import { LIVE, useAssistantName } from '../../api/operating.ts';
import { useApi } from '../../api/queries.ts';
import { Card } from '../../ui/card.tsx';
import { Page } from '../../ui/page.tsx';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';

export default function Tasks() {
  const nameOf = useAssistantName();
  return (
    <Page title="Tasks" description="Work that assistants do with nobody to talk to.">
      <Card flush>
        <Loaded query={useApi<Answer<typeof tasksAnswer>>('/tasks', LIVE)}>
          {({ tasks }) => (
            <Table
              label="Tasks"
              rows={tasks}
              rowKey={({ id }) => id}
              columns={[
                {
                  header: 'Task',
                  kind: 'fill',
                  cell: ({ id }) => (
                    <Link className="row-link" href={path`/tasks/${id}`}>
                      {id}
                    </Link>
                  ),
                },
                { header: 'Assistant', cell: ({ assistant }) => nameOf(assistant) },
                { header: 'Output', cell: ({ output }) => output },
                {
                  header: 'Delivered to',
                  cell: ({ deliver }) => deliver ?? <span className="muted">Only stored</span>,
                },
                {
                  header: 'Schedule',
                  cell: ({ schedule, timezone }) =>
                    schedule ? <code title={timezone}>{schedule}</code> : <span className="muted">When asked</span>,
                },
                {
                  header: 'Next run',
                  kind: 'numeric',
                  cell: ({ next_run }) => next_run && <RelativeTime at={next_run} />,
                },
              ]}
              empty={
                <Empty icon={CalendarClock} title="No tasks yet">
                  Add one under <code>tasks</code> in the config, with an assistant, instructions and perhaps a
                  schedule.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

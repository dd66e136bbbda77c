import { Globe } from 'lucide-react';
import type { apiCallsAnswer } from '../../../http/routes/status-answers.ts';
import { type Answer, withQuery } from '../../api/client.ts';
import { LIVE } from '../../api/operating.ts';
import { useApi } from '../../api/queries.ts';
import { Badge } from '../../ui/badge.tsx';
import { Card } from '../../ui/card.tsx';
import { formatDuration } from '../../ui/format.ts';
import { PagedTable, usePageQuery } from '../../ui/paged-table.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Column } from '../../ui/table.tsx';
import { WHEN } from './when-column.tsx';

type Calls = Answer<typeof apiCallsAnswer>;

const COLUMNS: Column<Calls['api_calls'][number]>[] = [
  WHEN,
  {
    header: 'Request',
    kind: 'fill',
    cell: ({ method, url, error }) => (
      <>
        <code>{`${method} ${url}`}</code>
        {error && <p className="small field-error">{error}</p>}
      </>
    ),
  },
  { header: 'By', cell: ({ plugin, tool }) => tool ?? plugin },
  {
    header: 'Status',
    cell: ({ status, error }) => (
      <Badge tone={error || Number(status) >= 400 ? 'bad' : 'good'}>{status ?? (error ? 'Failed' : 'Done')}</Badge>
    ),
  },
  {
    header: 'Latency',
    kind: 'numeric',
    cell: ({ duration_ms }) => duration_ms !== null && formatDuration(duration_ms),
  },
];

export function ApiCalls() {
  const page = usePageQuery();
  const empty = (
    <Empty icon={Globe} title="No tool has called another service yet">
      Calls are logged without their headers, bodies and query values.
    </Empty>
  );
  return (
    <Card flush>
      <Loaded query={useApi<Calls>(withQuery('/api-calls', page), { ...LIVE, keepPrevious: true })}>
        {({ api_calls: calls }) => <PagedTable label="API calls" columns={COLUMNS} rows={calls} empty={empty} />}
      </Loaded>
    </Card>
  );
}

import { Database } from 'lucide-react';
import { useState } from 'react';
import { Badge } from '../../ui/badge.tsx';
import { JsonView } from '../../ui/json-view.tsx';
import { Empty } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { textOf } from '../draft/draft.ts';
import { dataOf, type LoggedEvent } from './trace.ts';

export function DataTable({ events }: { events: LoggedEvent[] }) {
  const [seenUpTo] = useState(events.at(-1)?.id ?? 0);
  return (
    <Table
      label="Data"
      rows={dataOf(events)}
      // A new value makes a new row, which flashes.
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Key',
          cell: ({ key, id }) => <code className={id > seenUpTo ? 'just-recorded' : undefined}>{key}</code>,
        },
        {
          header: 'Value',
          kind: 'fill',
          cell: ({ value, words }) => (
            <>
              {typeof value === 'object' ? (
                <JsonView value={value} />
              ) : (
                <span className="verbatim">{textOf(value)}</span>
              )}
              {words && words !== textOf(value) && <div className="small muted">from “{words}”</div>}
            </>
          ),
        },
        {
          header: 'Source',
          cell: ({ source }) => <Badge tone={source === 'user_stated' ? 'accent' : 'neutral'}>{source}</Badge>,
        },
      ]}
      empty={
        <Empty icon={Database} title="No data yet">
          Answers and results appear here as the run records them.
        </Empty>
      }
    />
  );
}

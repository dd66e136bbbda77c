import { CircleCheck, RotateCw } from 'lucide-react';
import { Link } from 'wouter';
import { api, path } from '../../api/client.ts';
import { useSetAside } from '../../api/operating.ts';
import { useAction } from '../../api/queries.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { formatCount } from '../../ui/format.ts';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { toast } from '../../ui/toast.tsx';

const KINDS = { message: 'Not answered', reply: 'Not delivered' };

export function SetAside() {
  const query = useSetAside();
  const { items = [], total = 0 } = query.data ?? {};
  const title =
    total > items.length ? `The oldest ${items.length} of ${formatCount(total)}` : 'Kept until you retry them';
  return (
    <Card flush title={total > 0 && title} actions={<Retry ids={items.map(({ id }) => id)} label="Retry all" />}>
      <Loaded query={query}>
        {() => (
          <Table
            label="Set aside"
            rows={items}
            rowKey={({ id }) => id}
            columns={[
              { header: 'What', cell: ({ kind }) => <Badge tone="bad">{KINDS[kind]}</Badge> },
              {
                header: 'Text and cause',
                kind: 'fill',
                cell: ({ conversation_id, text, error }) => (
                  <>
                    <Link className="truncate" href={path`/conversations/${conversation_id}`}>
                      {text || 'No text'}
                    </Link>
                    <p className="small muted">{error}</p>
                  </>
                ),
              },
              { header: 'Channel', cell: ({ channel }) => <Badge>{channel}</Badge> },
              { header: 'When', kind: 'numeric', cell: ({ at }) => <RelativeTime at={at} /> },
              { header: 'Actions', kind: 'actions', cell: ({ id }) => <Retry ids={[id]} label="Retry" /> },
            ]}
            empty={
              <Empty icon={CircleCheck} title="Nothing is set aside">
                A message that cannot be answered, or a reply that cannot be delivered, is kept here for you to retry.
              </Empty>
            }
          />
        )}
      </Loaded>
    </Card>
  );
}

function Retry({ ids, label }: { ids: string[]; label: string }) {
  const retry = useAction(async () => {
    const { retried } = await api<{ retried: string[] }>('/set-aside/retry', { body: { ids } });
    if (retried.length === ids.length) toast('Back in line');
    else toast('A message stays set aside until its conversation is handed back.', 'warn');
  });
  return (
    <Button small icon={RotateCw} busy={retry.isPending} onClick={() => retry.mutate()}>
      {label}
    </Button>
  );
}

import { ShieldCheck } from 'lucide-react';
import type { refusalsAnswer } from '../../../http/routes/status-answers.ts';
import type { Answer } from '../../api/client.ts';
import { LIVE, useAssistantName } from '../../api/operating.ts';
import { useApi } from '../../api/queries.ts';
import { Badge } from '../../ui/badge.tsx';
import { Card } from '../../ui/card.tsx';
import { formatCount } from '../../ui/format.ts';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';

export function Refused() {
  const nameOf = useAssistantName();
  return (
    <Card flush>
      <Loaded query={useApi<Answer<typeof refusalsAnswer>>('/refusals', LIVE)}>
        {({ refusals }) => (
          <Table
            label="Refused senders"
            rows={refusals}
            rowKey={({ assistant, channel, sender, reason }) => [assistant, channel, sender, reason].join('\n')}
            columns={[
              {
                header: 'Sender and reason',
                kind: 'fill',
                cell: ({ sender, reason }) => (
                  <>
                    <strong>{sender}</strong> <span className="muted">{reason}</span>
                  </>
                ),
              },
              { header: 'Assistant', cell: ({ assistant }) => nameOf(assistant) },
              { header: 'Channel', cell: ({ channel }) => <Badge>{channel}</Badge> },
              { header: 'Times', kind: 'numeric', cell: ({ count }) => formatCount(count) },
              { header: 'Last', kind: 'numeric', cell: ({ last_at }) => <RelativeTime at={last_at} /> },
            ]}
            empty={
              <Empty icon={ShieldCheck} title="Nobody has been refused">
                Senders who are not on a channel's allow list, or who go over a limit, appear here with the reason.
              </Empty>
            }
          />
        )}
      </Loaded>
    </Card>
  );
}

import type { callsAnswer } from '../../../http/routes/activity.ts';
import type { runsAnswer } from '../../../http/routes/runs.ts';
import { type Answer, withQuery } from '../../api/client.ts';
import { LIVE } from '../../api/operating.ts';
import { useApi } from '../../api/queries.ts';
import { Card } from '../../ui/card.tsx';
import { Facts } from '../../ui/facts.tsx';
import { formatMoney, plural } from '../../ui/format.ts';
import { Markdown } from '../../ui/markdown.tsx';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { Status } from '../../workflows/test-run/status.tsx';
import type { Summary } from './people.ts';

interface Props {
  conversation: Summary;
  assistant: string;
  cost: Answer<typeof callsAnswer>['cost'] | undefined;
}

export function Details({ conversation, assistant, cost }: Props) {
  const { id, channel, senders, handover, created_at } = conversation;
  const runs = useApi<Answer<typeof runsAnswer>>(withQuery('/runs', { conversation_id: id }), LIVE).data?.runs ?? [];
  const unpriced = cost?.unpriced_calls ? ` and ${plural(cost.unpriced_calls, 'unpriced call')}` : '';
  const facts = {
    Assistant: assistant,
    Channel: channel,
    [senders.length > 1 ? 'Senders' : 'Sender']: senders.join(', '),
    Began: <RelativeTime at={created_at} />,
    'Model calls': cost?.calls,
    Cost: cost && formatMoney(cost.total_usd) + unpriced,
    ID: <code>{id}</code>,
  };
  return (
    <aside className="stack" aria-label="About this conversation">
      {handover?.summary && (
        <Card title="Summary">
          <Markdown text={handover.summary} />
        </Card>
      )}
      <Card title="Details">
        <Facts facts={facts} />
      </Card>
      {runs.length > 0 && (
        <Card title="Workflow runs" flush>
          <ul className="list">
            {runs.map((run) => (
              <li key={run.id}>
                <div className="row">
                  <strong className="grow truncate">{run.workflow}</strong>
                  <Status status={run.status} />
                </div>
                <p className="small muted">{run.state}</p>
              </li>
            ))}
          </ul>
        </Card>
      )}
    </aside>
  );
}

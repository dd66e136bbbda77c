import type { callsAnswer } from '../../../http/routes/activity.ts';
import type { runsAnswer } from '../../../http/routes/runs.ts';
import { type Answer, withQuery } from '../../api/client.ts';
import { LIVE } from '../../api/operating.ts';
import { useApi } from '../../api/queries.ts';
import { Badge, type Tone } from '../../ui/badge.tsx';
import { Card } from '../../ui/card.tsx';
import { Facts } from '../../ui/facts.tsx';
import { formatMoney, plural, sentenceCase } from '../../ui/format.ts';
import { Markdown } from '../../ui/markdown.tsx';
import { RelativeTime } from '../../ui/relative-time.tsx';
import type { Summary } from './people.ts';

const RUN_TONES: Partial<Record<string, Tone>> = { active: 'accent', completed: 'good', failed: 'bad' };

interface Props {
  conversation: Summary;
  assistant: string;
  cost: Answer<typeof callsAnswer>['cost'] | undefined;
}

export function Details({ conversation, assistant, cost }: Props) {
  const { id, channel, senders, handover, created_at } = conversation;
  const runs = useApi<Answer<typeof runsAnswer>>(withQuery('/runs', { conversation_id: id }), LIVE).data?.runs ?? [];
  const facts = {
    Assistant: assistant,
    Channel: channel,
    [senders.length > 1 ? 'Senders' : 'Sender']: senders.join(', '),
    Began: <RelativeTime at={created_at} />,
    'Model calls': cost?.calls,
    Cost:
      cost &&
      `${formatMoney(cost.total_usd)}${cost.unpriced_calls ? ` and ${plural(cost.unpriced_calls, 'unpriced call')}` : ''}`,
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
                  <Badge tone={RUN_TONES[run.status]}>{sentenceCase(run.status)}</Badge>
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

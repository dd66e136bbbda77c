import type { ReactNode } from 'react';
import type { queueAnswer, trafficAnswer } from '../../../http/routes/overview.ts';
import { type Answer, withQuery } from '../../api/client.ts';
import { LIVE } from '../../api/operating.ts';
import { useApi } from '../../api/queries.ts';
import { Card } from '../../ui/card.tsx';
import { Chart } from '../../ui/chart.tsx';
import { formatCount, formatDuration, formatMoney, plural } from '../../ui/format.ts';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Tabs } from '../../ui/tabs.tsx';
import { useUrlState } from '../../ui/url-state.ts';

type Report = Answer<typeof trafficAnswer>;

const PERIODS: { id: string; label: string; time: Intl.DateTimeFormatOptions }[] = [
  { id: 'day', label: '24 hours', time: { hour: 'numeric', minute: '2-digit' } },
  { id: 'week', label: '7 days', time: { weekday: 'short', hour: 'numeric', minute: '2-digit' } },
  { id: 'month', label: '30 days', time: { month: 'short', day: 'numeric' } },
];

export function useTraffic(period: string) {
  const route = withQuery('/traffic', { period, utc_offset_minutes: -new Date().getTimezoneOffset() });
  return useApi<Report>(route, { refreshMs: 30_000, keepPrevious: true });
}

export function Traffic() {
  const [period, setPeriod] = useUrlState('period', 'day');
  const { time } = PERIODS.find(({ id }) => id === period) ?? {};
  return (
    <Tabs label="Period" tabs={PERIODS} value={period} onChange={setPeriod}>
      <Loaded query={useTraffic(period)}>
        {({ total, steps }) => (
          <>
            <Figures total={total} />
            <Charts steps={steps} labels={steps.map(({ at }) => new Date(at).toLocaleString(undefined, time))} />
          </>
        )}
      </Loaded>
    </Tabs>
  );
}

function Figures({ total }: Pick<Report, 'total'>) {
  const queue = useApi<Answer<typeof queueAnswer>>('/queue', LIVE).data;
  const { messages, median_reply_ms: median, p95_reply_ms: p95, spend_usd, unpriced_calls } = total;
  return (
    <div className="figures">
      <Figure name="Messages" value={formatCount(messages)}>
        from people
      </Figure>
      <Figure name="In the queue now" value={queue ? formatCount(queue.messages + queue.replies) : '–'}>
        {queue?.oldest_at ? (
          <>
            the oldest came <RelativeTime at={queue.oldest_at} />
          </>
        ) : (
          'to answer or to deliver'
        )}
      </Figure>
      <Figure name="Median reply time" value={median === null ? '–' : formatDuration(median)}>
        {p95 === null ? 'no replies yet' : `95% within ${formatDuration(p95)}`}
      </Figure>
      <Figure name="Spend" value={formatMoney(spend_usd)}>
        {unpriced_calls > 0 ? `and ${plural(unpriced_calls, 'unpriced call')}` : 'on model calls'}
      </Figure>
    </div>
  );
}

function Figure({ name, value, children }: { name: string; value: string; children: ReactNode }) {
  return (
    <Card>
      <p className="muted">{name}</p>
      <p className="figure">{value}</p>
      <p className="small muted">{children}</p>
    </Card>
  );
}

function Charts({ steps, labels }: Pick<Report, 'steps'> & { labels: string[] }) {
  const of = (name: string, figure: keyof Report['total']) => ({ name, values: steps.map((step) => step[figure]) });
  const counts = { kind: 'bars', format: formatCount, floor: 2 } as const;
  const replyTimes = [of('Median', 'median_reply_ms'), of('95th percentile', 'p95_reply_ms')];
  const charts = [
    { title: 'Messages', series: [of('Received', 'messages')], ...counts },
    { title: 'Queue depth', series: [of('Most waiting at once', 'peak_queue')], ...counts },
    { title: 'Reply time', series: replyTimes, kind: 'lines' as const, format: formatDuration, floor: 100 },
    {
      title: 'Spend',
      series: [of('Model calls', 'spend_usd')],
      kind: 'bars' as const,
      format: formatMoney,
      floor: 0.02,
    },
  ];
  return (
    <div className="charts">
      {charts.map((chart) => (
        <Card key={chart.title} title={chart.title}>
          <Chart labels={labels} {...chart} />
        </Card>
      ))}
    </div>
  );
}

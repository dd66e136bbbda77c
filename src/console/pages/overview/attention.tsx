import { ChevronRight } from 'lucide-react';
import { Link } from 'wouter';
import type { pluginsAnswer } from '../../../http/routes/status-answers.ts';
import type { Answer } from '../../api/client.ts';
import { useChannels, useInbox, useKnowledge, useSetAside } from '../../api/operating.ts';
import { useApi } from '../../api/queries.ts';
import { useConfig } from '../../editing/answers.ts';
import { ProblemList } from '../../editing/config-notices.tsx';
import { Badge, type Tone } from '../../ui/badge.tsx';
import { Card } from '../../ui/card.tsx';
import { formatCount } from '../../ui/format.ts';
import { Empty, Failed, Loading } from '../../ui/states.tsx';
import { useTraffic } from './traffic.tsx';

type Concern = [what: string, count: number | undefined, tone: Tone, href?: string];

function useConcerns() {
  const [inbox, setAside, channels, knowledge] = [useInbox(), useSetAside(), useChannels(), useKnowledge()];
  const plugins = useApi<Answer<typeof pluginsAnswer>>('/plugins');
  const traffic = useTraffic('day');
  const config = useConfig();
  const warnings = config.data?.warnings ?? [];
  const concerns: Concern[] = [
    ['Channels that are down', channels.data?.channels.filter(({ status }) => status === 'down').length, 'bad'],
    ['Messages set aside', setAside.data?.total, 'bad', '/inbox?tab=set-aside'],
    ['Plugins that failed', plugins.data?.plugins.filter(({ state }) => state === 'failed').length, 'bad', '/plugins'],
    ['Conversations with a person', inbox.data?.handovers.length, 'warn', '/inbox'],
    ['Approvals waiting', inbox.data?.approvals.length, 'warn', '/inbox'],
    ['Failed model calls in 24 hours', traffic.data?.total.failed_calls, 'warn', '/logs?failed=true'],
    [
      'Unreadable sources of knowledge',
      knowledge.data?.sources.filter(({ error }) => error).length,
      'warn',
      '/knowledge',
    ],
    ['Warnings about the config', warnings.length, 'warn'],
  ];
  const unread = [inbox, setAside, channels, knowledge, plugins, traffic, config].find(
    ({ error, data }) => error || !data,
  );
  return { concerns: concerns.filter(([, count]) => count), warnings, unread };
}

/** Says that all is well only when everything could be read. */
export function Attention() {
  const { concerns, warnings, unread } = useConcerns();
  return (
    <Card title="Needs attention" flush>
      {concerns.length > 0 && (
        <ul className="list">
          {concerns.map(([what, count = 0, tone, href]) => (
            <li key={what} className="concern row">
              <Badge tone={tone}>{formatCount(count)}</Badge>
              {href ? (
                <Link className="grow row-link" href={href}>
                  {what}
                </Link>
              ) : (
                what
              )}
              {href && <ChevronRight className="muted" />}
            </li>
          ))}
        </ul>
      )}
      {warnings.length > 0 && <ProblemList tone="warn" problems={warnings} />}
      {unread?.error && <Failed error={unread.error} retry={unread.refetch} />}
      {concerns.length === 0 && unread && !unread.error && <Loading />}
      {concerns.length === 0 && !unread && (
        <Empty title="All is well">Nothing has failed, and nobody is waiting for you.</Empty>
      )}
    </Card>
  );
}

import './conversations.css';
import { MessagesSquare, SearchX } from 'lucide-react';
import { useEffect, useEffectEvent, useState } from 'react';
import { Link } from 'wouter';
import type { conversationsAnswer } from '../../../http/routes/staff.ts';
import { type Answer, path, withQuery } from '../../api/client.ts';
import { LIVE, useAssistantName } from '../../api/operating.ts';
import { useApi } from '../../api/queries.ts';
import { Badge } from '../../ui/badge.tsx';
import { Card } from '../../ui/card.tsx';
import { TextField } from '../../ui/fields.tsx';
import { Page } from '../../ui/page.tsx';
import { PagedTable, usePageQuery } from '../../ui/paged-table.tsx';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Column } from '../../ui/table.tsx';
import { useUrlState } from '../../ui/url-state.ts';
import { AssistantFilter } from '../assistant-filter.tsx';
import { peopleIn, type Summary } from './people.ts';

const TYPING_PAUSE_MS = 250;

export default function Conversations() {
  const [search, setSearch] = useUrlState('search');
  const [assistant, setAssistant] = useUrlState('assistant');
  const page = usePageQuery();
  const route = withQuery('/conversations', { search, assistant, ...page });
  // A search reads every message, so it is not repeated unasked.
  const list = useApi<Answer<typeof conversationsAnswer>>(route, { ...(!search && LIVE), keepPrevious: true });
  const columns = useColumns();

  const empty =
    search || assistant ? (
      <Empty icon={SearchX} title="No conversation matches" />
    ) : (
      <Empty icon={MessagesSquare} title="No conversations yet">
        They appear here as soon as someone writes to an assistant.
      </Empty>
    );
  return (
    <Page title="Conversations" description="All that people and assistants have said, the latest first.">
      <div className="row">
        <Search initial={search} onPause={setSearch} />
        <AssistantFilter value={assistant} onChange={setAssistant} />
      </div>
      <Card flush>
        <Loaded query={list}>
          {({ conversations }) => (
            <PagedTable label="Conversations" columns={columns} rows={conversations} empty={empty} />
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

function useColumns(): Column<Summary>[] {
  const nameOf = useAssistantName();
  return [
    {
      header: 'With',
      cell: (row) => (
        <Link className="row-link" href={path`/conversations/${row.id}`}>
          <span className="truncate people">{peopleIn(row)}</span>
        </Link>
      ),
    },
    {
      header: 'Last message',
      kind: 'fill',
      cell: ({ last_message, handover }) => (
        <div className="row">
          <span className="grow truncate muted">{last_message?.slice(0, 300)}</span>
          {handover && <Badge tone="warn">With a person</Badge>}
        </div>
      ),
    },
    { header: 'Assistant', cell: ({ assistant }) => nameOf(assistant) },
    { header: 'Channel', cell: ({ channel }) => <Badge>{channel}</Badge> },
    { header: 'Updated', kind: 'numeric', cell: ({ updated_at }) => <RelativeTime at={updated_at} /> },
  ];
}

function Search({ initial, onPause }: { initial: string; onPause(text: string): void }) {
  const [typed, setTyped] = useState(initial);
  const settle = useEffectEvent((text: string) => text !== initial && onPause(text));
  useEffect(() => {
    const timer = setTimeout(() => settle(typed.trim()), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  return (
    <TextField
      className="search"
      type="search"
      label="Search"
      hideLabel
      placeholder="Search messages, replies and senders"
      maxLength={200}
      value={typed}
      onChange={(event) => setTyped(event.target.value)}
    />
  );
}

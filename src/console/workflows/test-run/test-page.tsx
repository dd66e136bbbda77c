import './test-page.css';
import { MessagesSquare, Pencil, Plus } from 'lucide-react';
import { useState } from 'react';
import { Link, useParams } from 'wouter';
import { api, path } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { Chat, type ChatMessage } from '../../ui/chat.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Page } from '../../ui/page.tsx';
import { Empty, Failed, Loading } from '../../ui/states.tsx';
import { Tabs } from '../../ui/tabs.tsx';
import { DataTable } from './data-table.tsx';
import { EventLog } from './event-log.tsx';
import { StandIn } from './stand-in.tsx';
import { Status } from './status.tsx';
import { Timeline } from './timeline.tsx';
import { dataOf } from './trace.ts';
import { useBeginTest } from './use-begin-test.ts';
import { hasEnded, type TestRun, useTestRun } from './use-test-run.ts';

export default function TestPage() {
  const { run = '' } = useParams();
  return <Test key={run} id={run} />;
}

function Test({ id }: { id: string }) {
  const { test, draft, error } = useTestRun(id);
  const begin = useBeginTest();
  if (!test) return error ? <Failed error={error} /> : <Loading />;

  const editor = path`/workflows/${test.workflow}`;
  const actions = (
    <>
      <Status status={test.status} />
      <Link className="button" href={editor}>
        <Pencil />
        Edit
      </Link>
      <Button
        variant={hasEnded(test) ? 'primary' : 'plain'}
        icon={Plus}
        busy={begin.isPending}
        onClick={() => begin.mutate(test)}
      >
        New Test
      </Button>
    </>
  );
  return (
    <Page
      full
      title={`Test of ${test.name}`}
      back={{ href: `${editor}?tab=runs`, label: 'Test Runs' }}
      actions={actions}
    >
      {error && <Notice tone="warn">This page is not up to date. {error.message}</Notice>}
      <div className="test-panes">
        <Card flush title={`Chat with ${test.assistant_name}`}>
          <TestChat test={test} draft={draft} />
        </Card>
        <Trace test={test} />
      </div>
    </Page>
  );
}

function TestChat({ test, draft }: { test: TestRun; draft: string }) {
  const send = useAction((text: string) => api(path`/test-runs/${test.id}/messages`, { body: { text } }));
  const messages = test.messages.map(
    ({ from, text }, index): ChatMessage => ({ id: String(index), from: from === 'person' ? from : 'assistant', text }),
  );
  const answering = test.answering && !test.handed_over;
  const [opener] = test.triggers;
  const empty = (
    <Empty
      icon={MessagesSquare}
      title="Your first message starts the run"
      action={
        opener && (
          <Button disabled={send.isPending} onClick={() => send.mutate(opener)}>
            Say “{opener}”
          </Button>
        )
      }
    >
      Messages to other people are only logged. Tools and HTTP requests run for real.
    </Empty>
  );
  return (
    <Chat
      messages={answering ? [...messages, { id: 'draft', from: 'assistant', text: draft }] : messages}
      onSend={hasEnded(test) || test.handed_over ? undefined : send.mutateAsync}
      busy={send.isPending || answering}
      empty={empty}
    >
      {test.handed_over ? (
        <Notice>The conversation was handed over to a person, so the test stops here.</Notice>
      ) : (
        !answering && test.awaits.length > 0 && <StandIn test={test} />
      )}
      {hasEnded(test) && <p className="chat-end small muted">The run has ended</p>}
    </Chat>
  );
}

function Trace({ test }: { test: TestRun }) {
  const [tab, setTab] = useState('timeline');
  const tabs = [
    { id: 'timeline', label: 'Timeline' },
    { id: 'data', label: 'Data', count: dataOf(test.events).length },
    { id: 'events', label: 'Events', count: test.events.length },
  ];
  return (
    <div className="card trace">
      <Tabs label="Trace" tabs={tabs} value={tab} onChange={setTab} className="trace-panel">
        {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it */}
        <div className="trace-scroll" key={tab} tabIndex={0}>
          {tab === 'timeline' && <Timeline test={test} />}
          {tab === 'data' && <DataTable events={test.events} />}
          {tab === 'events' && <EventLog events={test.events} />}
        </div>
      </Tabs>
    </div>
  );
}

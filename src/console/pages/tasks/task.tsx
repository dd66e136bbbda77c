import { CalendarClock, Play } from 'lucide-react';
import { useState } from 'react';
import { Link, useParams } from 'wouter';
import type { taskRunAnswer, taskRunsAnswer } from '../../../http/routes/tasks.ts';
import { type Answer, api, path } from '../../api/client.ts';
import { useAction, useApi } from '../../api/queries.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { TextArea } from '../../ui/fields.tsx';
import { formatDuration, sentenceCase } from '../../ui/format.ts';
import { JsonView } from '../../ui/json-view.tsx';
import { Markdown } from '../../ui/markdown.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Page } from '../../ui/page.tsx';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';

const TONES = { waiting: 'neutral', running: 'accent', done: 'good', failed: 'bad' } as const;

export default function Task() {
  const { id } = useParams<{ id: string }>();
  const route = path`/tasks/${id}/runs`;
  const [asking, setAsking] = useState(false);
  const runNow = (
    <Button variant="primary" icon={Play} onClick={() => setAsking(true)}>
      Run now
    </Button>
  );
  return (
    <Page title={id} back={{ href: '/tasks', label: 'Tasks' }} actions={runNow}>
      <Card title="Latest runs" flush>
        <Loaded query={useApi<Answer<typeof taskRunsAnswer>>(route, { refreshMs: 2000 })}>
          {({ runs }) =>
            runs.length === 0 ? (
              <Empty icon={CalendarClock} title="It has not run yet" />
            ) : (
              <ul className="list">
                {runs.map((run) => (
                  <Run key={run.id} {...run} />
                ))}
              </ul>
            )
          }
        </Loaded>
      </Card>
      {asking && <RunNow route={route} onClose={() => setAsking(false)} />}
    </Page>
  );
}

function Run({ id, status, started_at, finished_at, output, error }: Answer<typeof taskRunAnswer>) {
  return (
    <li className="stack tight">
      <div className="row">
        <Badge tone={TONES[status]}>{sentenceCase(status)}</Badge>
        <span className="grow small muted">
          <RelativeTime at={started_at} />
          {finished_at && ` · took ${formatDuration(Date.parse(finished_at) - Date.parse(started_at))}`}
        </span>
        <Link className="small" href={path`/conversations/${id}`}>
          Calls and cost
        </Link>
      </div>
      {error && <p className="field-error verbatim">{error}</p>}
      {output && (
        <>
          <Markdown text={output.text} />
          <details>
            <summary className="small muted">As JSON</summary>
            <JsonView value={output.value} />
          </details>
        </>
      )}
    </li>
  );
}

function RunNow({ route, onClose }: { route: string; onClose(): void }) {
  const [input, setInput] = useState('');
  const start = useAction(() => api(route, { body: { input: input || undefined } }).then(onClose), {
    showsError: true,
  });
  const footer = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button variant="primary" busy={start.isPending} onClick={() => start.mutate()}>
        Run
      </Button>
    </>
  );
  return (
    <Dialog title="Run now" unsaved={input !== ''} onClose={onClose} footer={footer}>
      <TextArea
        label="Input"
        hint="Optional. The result is delivered as a scheduled run's would be."
        value={input}
        onChange={(event) => setInput(event.target.value)}
      />
      {start.error && <Notice tone="bad">{start.error.message}</Notice>}
    </Dialog>
  );
}

import { ArrowRight, Check, X } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Badge } from '../../ui/badge.tsx';
import { formatDuration, plural } from '../../ui/format.ts';
import { textOf } from '../draft/draft.ts';
import { describeDetail, describeEvent } from './describe-event.ts';
import { type LoggedEvent, partTries, type Stay, staysOf } from './trace.ts';
import type { TestRun } from './use-test-run.ts';

export function Timeline({ test: { workflow, states, events } }: { test: TestRun }) {
  const stays = staysOf(events);
  const pending = states.filter((name) => !stays.some((stay) => stay.workflow === workflow && stay.state === name));
  const list = useRef<HTMLOListElement>(null);
  // A run that had ended when it was opened is read from its start.
  const [isLive] = useState(events.at(-1)?.type !== 'run_ended');
  const latest = isLive && events.at(-1)?.id;
  useEffect(() => {
    const panel = list.current?.closest('.trace-scroll');
    const last = list.current?.querySelector<HTMLElement>('li:nth-last-child(1 of :not(.stay-pending))');
    if (latest && panel && last) panel.scrollTo({ top: last.offsetTop + last.offsetHeight + 60 - panel.clientHeight });
  }, [latest]);

  return (
    <ol className="timeline" aria-label="Timeline" ref={list}>
      {stays.map((stay) => (
        <li key={stay.id} className={`stay-${stay.status}`}>
          <div className="row">
            <h3>{stay.state}</h3>
            {stay.depth > 0 && <Badge>in {stay.workflow}</Badge>}
            <span className={stay.status === 'completed' ? 'visually-hidden' : 'stay-status small'}>{stay.status}</span>
            {stay.durationMs !== undefined && (
              <span className="stay-time small muted">{formatDuration(stay.durationMs)}</span>
            )}
          </div>
          <Happenings stay={stay} />
          {stay.exit && <Departure exit={stay.exit} />}
        </li>
      ))}
      {pending.map((name) => (
        <li key={name} className="stay-pending muted">
          {name}
          <span className="visually-hidden"> (not reached)</span>
        </li>
      ))}
    </ol>
  );
}

function Happenings({ stay }: { stay: Stay }) {
  const { earlier, shown } = partTries(stay);
  const list = (events: LoggedEvent[]) => events.map((event) => <Happening key={event.id} event={event} />);
  return (
    <>
      {earlier.length > 0 && (
        <details>
          <summary className="small muted">{plural(earlier.length, 'earlier check')}</summary>
          {list(earlier)}
        </details>
      )}
      {list(shown)}
    </>
  );
}

function Happening({ event }: { event: LoggedEvent }) {
  switch (event.type) {
    case 'guard_evaluation':
      return (
        <Outcome ok={event.passed} words={['Passed', 'Failed']}>
          <code>{event.guard}</code> guard to {event.to}
          <div className="muted">{event.reason}</div>
        </Outcome>
      );
    case 'tool_call':
      return (
        <Outcome ok={event.ok}>
          Tool <code>{event.tool}</code>
          <code className="excerpt muted">{textOf(event.arguments)}</code>
          <code className="excerpt">→ {textOf(event.result)}</code>
        </Outcome>
      );
    case 'deterministic_step':
      return (
        event.operation !== 'call_tool' && (
          <Outcome ok={event.ok}>
            <code>{event.operation}</code>
            <div className="excerpt muted">{describeDetail(event.detail)}</div>
          </Outcome>
        )
      );
    case 'data_rejected':
    case 'error':
      return <Outcome ok={false}>{describeEvent(event)}</Outcome>;
    case 'approval_requested':
    case 'approval_answered':
    case 'action_finished':
    case 'data_cleared':
    case 'webhook_received':
      return <div className="happening aside muted">{describeEvent(event)}</div>;
    default:
      return null;
  }
}

function Outcome({
  ok,
  words = ['Succeeded', 'Failed'],
  children,
}: {
  ok: boolean;
  words?: string[];
  children: ReactNode;
}) {
  const Icon = ok ? Check : X;
  return (
    <div className="happening">
      <Icon className={ok ? 'passed' : 'failed'} role="img" aria-label={words[ok ? 0 : 1]} />
      <div className="grow">{children}</div>
    </div>
  );
}

function Departure({ exit }: { exit: NonNullable<Stay['exit']> }) {
  return (
    <div className="happening departure">
      <ArrowRight />
      {describeEvent(exit)}
    </div>
  );
}

import { useEffect, useState } from 'react';
import type { testRunAnswer } from '../../../http/routes/test-run-answers.ts';
import { type Answer, ApiError, path } from '../../api/client.ts';
import { events } from '../../api/events.ts';
import type { LoggedEvent } from './trace.ts';

const RECONNECT_MS = 1500;

export type TestRun = Omit<Answer<typeof testRunAnswer>, 'events'> & { events: LoggedEvent[] };

interface Followed {
  test?: TestRun;
  /** The reply that is being written. */
  draft: string;
  error?: Error;
}

export const hasEnded = ({ status, answering }: TestRun): boolean =>
  !answering && (status === 'completed' || status === 'abandoned');

function withUpdate({ test, draft }: Followed, update: TestRun): Followed {
  const known = test?.events ?? [];
  // A stream that is opened again begins with the whole log.
  const fresh = update.events.filter(({ id }) => id > (known.at(-1)?.id ?? 0));
  const replies = (run?: TestRun) => run?.messages.filter(({ from }) => from !== 'person').length;
  const isStillDraft = update.answering && replies(update) === replies(test);
  return { test: { ...update, events: [...known, ...fresh] }, draft: isStillDraft ? draft : '' };
}

/** A test run, kept up to date. For one that has ended, the stream is its stored log and no more. */
export function useTestRun(id: string): Followed {
  const [followed, setFollowed] = useState<Followed>({ draft: '' });
  useEffect(() => {
    const leaving = new AbortController();
    const { signal } = leaving;

    async function follow(): Promise<void> {
      type Events = { update: TestRun; delta: { text: string }; reset: object };
      try {
        for await (const { event, data } of events<Events>(path`/test-runs/${id}`, { signal })) {
          if (event !== 'update') {
            setFollowed((now) => ({ ...now, draft: event === 'delta' ? now.draft + data.text : '' }));
            continue;
          }
          setFollowed((now) => withUpdate(now, data));
          if (hasEnded(data)) return;
        }
      } catch (error) {
        if (!(error instanceof ApiError)) return;
        setFollowed((now) => ({ ...now, error }));
        if (error.status >= 400 && error.status < 500) return;
      }
      setTimeout(() => signal.aborted || follow(), RECONNECT_MS);
    }
    void follow();
    return () => leaving.abort();
  }, [id]);
  return followed;
}

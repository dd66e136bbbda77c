import type { z } from 'zod';
import type { Fronts } from '../../inbound/fronts.ts';
import type { Bus } from '../../store/bus.ts';
import { TEST_RUN_CHANNEL } from '../../store/conversations.ts';
import type { Database } from '../../store/database.ts';
import { runTopic } from '../../store/runs.ts';
import { type TestRun, testRunById } from '../../store/test-runs.ts';
import { pollUntil } from '../../time/poll.ts';
import type { EventStream } from '../event-stream.ts';
import type { testRunAnswer } from './test-run-answers.ts';

/** Tells those who follow a test run of a message or a signal, before any turn has taken it. */
export const testRunTopic = (id: string): string => `test run ${id}`;

/** Sends a test run whenever it changes, and its replies as they are written, until it has ended or is deleted. */
export async function followTestRun(
  { db, bus, fronts }: { db: Database; bus: Bus; fronts: Fronts },
  { id, assistant, key }: TestRun,
  describe: (test: TestRun, afterEvent: number) => Promise<z.input<typeof testRunAnswer>>,
  stream: EventStream,
  signal: AbortSignal,
): Promise<void> {
  let lastEvent = 0;
  let lastSent = '';
  const news = pollUntil(async () => {
    const test = await testRunById(db, id);
    if (!test) return 'deleted';
    const update = await describe(test, lastEvent);
    const rest = JSON.stringify({ ...update, events: [] });
    return update.events.length > 0 || rest !== lastSent ? { update, rest, runId: test.run?.id } : undefined;
  });
  const stopListening = await fronts.listen(
    { assistant: { id: assistant }, front: TEST_RUN_CHANNEL, key },
    { onReply: news.nudge, stream: stream.text },
  );
  const stopWatchingTest = await bus.subscribe(testRunTopic(id), news.nudge);
  let stopWatchingRun: (() => void) | undefined;

  stream.open();
  news.nudge();
  while (!signal.aborted) {
    const found = await news.wait(signal);
    if (!found || found === 'deleted') break;
    const { update, rest, runId } = found;
    stream.send('update', update);
    lastSent = rest;
    lastEvent = update.events.at(-1)?.id ?? lastEvent;
    if (!update.answering && (update.status === 'completed' || update.status === 'abandoned')) break;
    if (runId) stopWatchingRun ??= await bus.subscribe(runTopic(runId), news.nudge);
  }
  stopListening();
  stopWatchingTest();
  stopWatchingRun?.();
  stream.end();
}

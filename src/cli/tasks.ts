import { randomUUID } from 'node:crypto';
import { SwitchboardError } from '../sdk/errors.ts';
import { listTaskRuns, storeTaskRun } from '../store/tasks.ts';
import { describeTask, findTask } from '../tasks/describe.ts';
import { printable } from '../text/clip.ts';
import { pollUntil } from '../time/poll.ts';
import { type Invocation, readConfig, stopSignal, withStore } from './invocation.ts';
import { type ListingOptions, printListing } from './listing.ts';
import { withGateway } from './with-gateway.ts';

export async function list(invocation: Invocation, options: ListingOptions): Promise<void> {
  const rows = [...(await readConfig(invocation)).tasks.values()].map(describeTask);
  const columns = { id: 64, assistant: 64, output: 64, schedule: 40, next_run: 20, deliver: 80 };
  printListing(rows, { ...options, columns, whenEmpty: 'There are no tasks.' });
}

export async function runs(invocation: Invocation, task: string | undefined, { json }: ListingOptions): Promise<void> {
  const found = await withStore(invocation, (db) => listTaskRuns(db, { task, limit: 100 }));
  const rows = json
    ? found
    : found.map((run) => ({ ...run, started_at: new Date(run.started_at), result: run.error ?? run.output?.text }));
  const columns = { id: 36, task: 64, status: 8, started_at: 20, result: 100 };
  printListing<Record<string, unknown>>(rows, { json, columns, whenEmpty: 'No task has run.' });
}

/** Runs the task in this process. Its delivery goes into the outbox, for a gateway. */
export async function run(
  invocation: Invocation,
  id: string,
  { input, json }: ListingOptions & { input?: string },
): Promise<void> {
  const signal = stopSignal();
  await withGateway(invocation, 'silent', async ({ config, db, queue }) => {
    const task = findTask(config.tasks, id);
    const wake = await storeTaskRun(db, { task, key: randomUUID(), input, scope: 'local' });
    queue.wake(wake);
    const look = async () => (await listTaskRuns(db, { id: wake.id, limit: 1 })).find(({ finished_at }) => finished_at);
    const ended = await pollUntil(look).wait(signal);
    if (!ended?.output || ended.error) {
      throw new SwitchboardError('task_failed', `The task did not finish: ${ended?.error ?? 'it was interrupted'}`);
    }

    console.log(json ? JSON.stringify(ended, null, 2) : printable(ended.output.text));
    if (task.deliver) {
      console.error(`In line for ${describeTask(task).deliver}, by a running gateway or the next one to start.`);
    }
  });
}

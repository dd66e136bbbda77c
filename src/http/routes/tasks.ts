import { randomUUID } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Task } from '../../config/config.ts';
import { MAX_TEXT_LENGTH } from '../../inbound/admission.ts';
import type { WakeQueue } from '../../queue/queue.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Database } from '../../store/database.ts';
import { isUuid } from '../../store/keys.ts';
import { listTaskRuns, storeTaskRun } from '../../store/tasks.ts';
import { describeTask, findTask } from '../../tasks/describe.ts';
import { endpoint } from '../endpoint.ts';
import { byId, timestamp } from '../shapes.ts';

const startBody = z
  .strictObject({ input: z.string().max(MAX_TEXT_LENGTH).optional(), id: z.string().min(1).max(200).optional() })
  .prefault({});

const byTask = z.object({ task: z.string() });

export const tasksAnswer = z.object({
  tasks: z.array(
    z.object({
      id: z.string(),
      assistant: z.string(),
      output: z.string(),
      schedule: z.string().nullable(),
      timezone: z.string(),
      next_run: timestamp.nullable(),
      deliver: z.string().nullable(),
    }),
  ),
});
export const taskRunAnswer = z.object({
  id: z.string(),
  task: z.string(),
  status: z.enum(['waiting', 'running', 'done', 'failed']),
  started_at: timestamp,
  finished_at: timestamp.nullable(),
  output: z.object({ type: z.string(), value: z.record(z.string(), z.unknown()), text: z.string() }).nullable(),
  error: z.string().nullable(),
});
export const taskRunsAnswer = z.object({ runs: z.array(taskRunAnswer) });

export interface TaskParts {
  db: Database;
  queue: WakeQueue;
  tasks: ReadonlyMap<string, Task>;
}

export function taskRoutes(api: FastifyInstance, { db, queue, tasks }: TaskParts): void {
  endpoint(api, 'GET /tasks', { summary: 'List the tasks', response: tasksAnswer }, () => ({
    tasks: [...tasks.values()].map(describeTask),
  }));

  endpoint(
    api,
    'POST /tasks/:task/runs',
    { summary: 'Run a task now', params: byTask, body: startBody, status: 202, response: byId },
    async ({ params, body: { input, id = randomUUID() } }) => {
      const wake = await storeTaskRun(db, {
        task: findTask(tasks, params.task),
        key: `api:${id}`,
        input,
        scope: 'gateway',
      });
      queue.wake(wake);
      return { id: wake.id };
    },
  );

  endpoint(
    api,
    'GET /tasks/:task/runs',
    { summary: "List a task's latest runs", params: byTask, response: taskRunsAnswer },
    async ({ params }) => ({
      runs: await listTaskRuns(db, { task: findTask(tasks, params.task).id, limit: 100 }),
    }),
  );

  endpoint(
    api,
    'GET /tasks/:task/runs/:id',
    { summary: "Show a task's run, with its output", params: byTask.extend(byId.shape), response: taskRunAnswer },
    async ({ params }) => {
      const [run] = isUuid(params.id) ? await listTaskRuns(db, { ...params, limit: 1 }) : [];
      if (!run) throw new SwitchboardError('not_found', 'There is no such run');
      return run;
    },
  );
}

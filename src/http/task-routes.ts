import { randomUUID } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Task } from '../config/config.ts';
import { MAX_TEXT_LENGTH } from '../inbound/admission.ts';
import type { WakeQueue } from '../queue/queue.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { isUuid } from '../store/conversations.ts';
import type { Database } from '../store/database.ts';
import { listTaskRuns, storeTaskRun } from '../store/tasks.ts';
import { describeTask, findTask } from '../tasks/describe.ts';
import { parseRequest } from './errors.ts';

const startBody = z
  .strictObject({ input: z.string().max(MAX_TEXT_LENGTH).optional(), id: z.string().min(1).max(200).optional() })
  .prefault({});

export interface TaskParts {
  db: Database;
  queue: WakeQueue;
  tasks: ReadonlyMap<string, Task>;
}

export function taskRoutes(api: FastifyInstance, { db, queue, tasks }: TaskParts): void {
  api.get('/tasks', async () => ({ tasks: [...tasks.values()].map(describeTask) }));

  api.post<{ Params: { task: string } }>('/tasks/:task/runs', async (request, reply) => {
    const task = findTask(tasks, request.params.task);
    const { input, id = randomUUID() } = parseRequest(startBody, request.body);
    const wake = await storeTaskRun(db, { task, key: `api:${id}`, input, scope: 'gateway' });
    queue.wake(wake);
    return reply.code(202).send({ id: wake.id });
  });

  api.get<{ Params: { task: string } }>('/tasks/:task/runs', async ({ params }) => ({
    runs: await listTaskRuns(db, { task: findTask(tasks, params.task).id, limit: 100 }),
  }));

  api.get<{ Params: { task: string; id: string } }>('/tasks/:task/runs/:id', async ({ params }) => {
    const [run] = isUuid(params.id) ? await listTaskRuns(db, { ...params, limit: 1 }) : [];
    if (!run) throw new SwitchboardError('not_found', 'There is no such run');
    return run;
  });
}

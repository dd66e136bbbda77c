import { sql } from 'kysely';
import type { JsonObject } from '../sdk/json.ts';
import type { Wake } from './conversations.ts';
import { type Database, jsonRows } from './database.ts';
import { storeMessage } from './inbox.ts';

// A task's run is a conversation of one message, from the task itself, so it has every guarantee that a turn has.

export const TASK_CHANNEL = 'task';

export interface TaskStart {
  task: { id: string; assistant: string };
  /** A second start with the same key is the same run. */
  key: string;
  input?: string;
  scope: 'gateway' | 'local';
}

export function storeTaskRun(db: Database, { task, key: ownKey, input = '', scope }: TaskStart): Promise<Wake> {
  const key = `${task.id}:${ownKey}`;
  const conversation = { assistant: task.assistant, channel: TASK_CHANNEL, key, shared: false, scope };
  return storeMessage(db, { conversation, platformId: key, sender: { id: task.id }, text: input, replyTo: {} });
}

/** When a schedule last fired. One that is new, or has changed, counts from now. */
export async function lastFired(db: Database, task: string, schedule: string, now: Date): Promise<Date> {
  const { firedAt } = await db
    .insertInto('schedules')
    .values({ task, schedule, firedAt: now })
    .onConflict((conflict) =>
      conflict.column('task').doUpdateSet({
        schedule,
        firedAt: sql`case when schedules.schedule = excluded.schedule then schedules.fired_at else excluded.fired_at end`,
      }),
    )
    .returning('firedAt')
    .executeTakeFirstOrThrow();
  return firedAt;
}

/** Starts the run for a slot, unless another worker has. Every slot up to `now` counts as done. */
export function fireSchedule(db: Database, task: TaskStart['task'], slot: Date, now: Date): Promise<Wake | undefined> {
  return db.transaction().execute(async (transaction) => {
    const claimed = await transaction
      .updateTable('schedules')
      .set({ firedAt: now })
      .where('task', '=', task.id)
      .where('firedAt', '<', slot)
      .returning('task')
      .executeTakeFirst();
    return claimed && storeTaskRun(transaction, { task, key: slot.toISOString(), scope: 'gateway' });
  });
}

/** Served as it is, so in snake_case. */
export type TaskRun = {
  id: string;
  task: string;
  status: 'waiting' | 'running' | 'done' | 'failed';
  started_at: string;
  finished_at: string | null;
  output: { type: string; value: JsonObject; text: string } | null;
  error: string | null;
};

/** The latest first. */
export async function listTaskRuns(
  db: Database,
  { task, id, limit }: { task?: string; id?: string; limit: number },
): Promise<TaskRun[]> {
  const conditions = [
    sql`channel = ${TASK_CHANNEL} and staff is null`,
    task && sql`inbox.sender ->> 'id' = ${task}`,
    id && sql`inbox.conversation_id = ${id}`,
  ].filter(Boolean);
  const query = sql`
    select inbox.conversation_id as id, inbox.sender ->> 'id' as task, replace(inbox.status, 'taken', 'running') as status,
      received_at as started_at, finished_at, progress -> 'output' as output, inbox.error
    from inbox left join turns on turns.id = inbox.turn_id
    where ${sql.join(conditions, sql` and `)}
    order by inbox.id desc limit ${limit}`;
  return jsonRows(db, query);
}

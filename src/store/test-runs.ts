import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import type { RunState } from '../workflow/machine/run-state.ts';
import { TEST_RUN_CHANNEL } from './conversations.ts';
import type { Database } from './database.ts';
import { isUuid } from './keys.ts';

/** A test conversation that an admin holds with one workflow. Its key begins with that workflow's id. */
export interface TestRun {
  /** The conversation's. */
  id: string;
  key: string;
  workflow: string;
  assistant: string;
  createdAt: Date;
  /** Null until the first message has started it. */
  run: { id: string; state: RunState } | null;
  /** Something that has come in is not answered yet. */
  answering: boolean;
  handedOver: boolean;
}

const workflowInKey = sql<string>`split_part(key, '/', 1)`;

function selectTestRuns(db: Database) {
  const run = sql<TestRun['run']>`(
    select json_build_object('id', id, 'state', state) from runs
    where conversation_id = conversations.id and workflow = ${workflowInKey} order by created_at limit 1
  )`;
  const answering = sql<boolean>`exists (
    select from inbox where conversation_id = conversations.id and status in ('waiting', 'taken')
  )`;
  return db
    .selectFrom('conversations')
    .select(['id', 'key', 'assistant', 'createdAt', workflowInKey.as('workflow'), run.as('run')])
    .select([answering.as('answering'), sql<boolean>`handover is not null`.as('handedOver')])
    .where('channel', '=', TEST_RUN_CHANNEL);
}

export async function createTestRun(db: Database, workflow: string, assistant: string): Promise<string> {
  const key = `${workflow}/${randomUUID()}`;
  const { id } = await db
    .insertInto('conversations')
    .values({ assistant, channel: TEST_RUN_CHANNEL, key, shared: false, scope: 'test', dueAt: null })
    .returning('id')
    .executeTakeFirstOrThrow();
  return id;
}

export async function testRunById(db: Database, id: string): Promise<TestRun | undefined> {
  return isUuid(id) ? selectTestRuns(db).where('id', '=', id).executeTakeFirst() : undefined;
}

/** The latest first. */
export function listTestRuns(db: Database, workflow: string, limit: number): Promise<TestRun[]> {
  return selectTestRuns(db).where(workflowInKey, '=', workflow).orderBy('createdAt', 'desc').limit(limit).execute();
}

/** Gives how many there were. What their model calls cost stays on record. */
export async function deleteTestRuns(db: Database, workflow: string): Promise<number> {
  const { numDeletedRows } = await db
    .deleteFrom('conversations')
    .where('channel', '=', TEST_RUN_CHANNEL)
    .where(workflowInKey, '=', workflow)
    .executeTakeFirstOrThrow();
  return Number(numDeletedRows);
}

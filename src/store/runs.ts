import { sql } from 'kysely';
import type { Sender } from '../sdk/channel.ts';
import type { JsonObject } from '../sdk/json.ts';
import type { Definition } from '../workflow/definition/definition.ts';
import type { Address } from '../workflow/definition/schema.ts';
import type { Signal } from '../workflow/machine/advance.ts';
import type { RunEvent } from '../workflow/machine/events.ts';
import type { RunState } from '../workflow/machine/run-state.ts';
import type { Conversation } from './conversations.ts';
import type { Database } from './database.ts';
import type { NewMessage } from './inbox.ts';
import { indexable, isUuid } from './keys.ts';
import type { Lease, Write } from './leases.ts';
import { json } from './storable.ts';

export interface Run {
  id: string;
  /** The one that it started with, whatever has become of the files since. */
  definition: Definition;
  /** Who started it. Nobody else can answer for them. */
  sender: Sender;
  replyTo: JsonObject;
  state: RunState;
}

export interface LocatedRun extends Run {
  conversation: Conversation;
  createdAt: Date;
}

/** A run as it now stands, and the events that brought it there since it was last stored. */
export interface RunChange {
  run: Run;
  events: RunEvent[];
}

/** Where the bus says that a run has new events. */
export const runTopic = (runId: string): string => `run ${runId}`;

const approverKey = (assistant: string, { channel, address }: Address) =>
  indexable(JSON.stringify([assistant, channel, address.toLowerCase()]));

export function runWrites(db: Database, { conversation }: Lease, turnId: string, { run, events }: RunChange): Write[] {
  const { id, state } = run;
  // Nobody real is asked to approve a test.
  const waitsFor =
    state.status === 'active' && conversation.scope !== 'test' ? state.visit.approval?.approver : undefined;
  const current = {
    status: state.status,
    state: json(state),
    replyTo: json(run.replyTo),
    approver: waitsFor ? approverKey(conversation.assistant, waitsFor) : null,
  };
  const storedEvents = state.eventCount - events.length;
  return [
    storedEvents === 0
      ? db.insertInto('runs').values({
          ...current,
          id,
          conversationId: conversation.id,
          workflow: run.definition[0].id,
          definition: json(run.definition),
          sender: json(run.sender),
        })
      : db
          .updateTable('runs')
          .set({ ...current, updatedAt: sql`now()` })
          .where('id', '=', id),
    sql`
      insert into run_events (run_id, position, turn_id, event)
      select ${id}, ${storedEvents} + ordinality, ${turnId}, value from json_array_elements(${json(events)}) with ordinality
    `,
  ];
}

/** The inbox row that carries a signal to a run. What comes of it is said where the run's owner last wrote. */
export function signalFor(run: Omit<LocatedRun, 'createdAt'>, id: string, signal: Signal): NewMessage {
  const { conversation, sender, replyTo } = run;
  return {
    conversation,
    sender,
    replyTo,
    text: '',
    platformId: `${signal.type}:${run.id}:${id}`,
    signal: { ...signal, runId: run.id },
  };
}

function selectRuns(db: Database) {
  const conversation = sql<Conversation>`json_build_object(
    'id', conversations.id, 'assistant', assistant, 'channel', channel, 'key', key, 'shared', shared, 'scope', scope
  )`;
  return db
    .selectFrom('runs')
    .innerJoin('conversations', 'conversations.id', 'runs.conversationId')
    .select(['runs.id', 'definition', 'sender', 'replyTo', 'state', 'runs.createdAt', conversation.as('conversation')]);
}

export async function runById(db: Database, id: string): Promise<LocatedRun | undefined> {
  return isUuid(id) ? selectRuns(db).where('runs.id', '=', id).executeTakeFirst() : undefined;
}

export function runsAwaiting(db: Database, assistant: string, approver: Address): Promise<LocatedRun[]> {
  const answered = sql`select from inbox where conversation_id = runs.conversation_id and status in ('waiting', 'taken')
    and signal ->> 'type' = 'approval' and signal ->> 'runId' = runs.id::text`;
  return selectRuns(db)
    .where('approver', '=', approverKey(assistant, approver))
    .where(sql<boolean>`not exists (${answered})`)
    .orderBy('runs.createdAt')
    .execute();
}

/** The latest first. Test runs show only when their conversation is asked for by its id. */
export function listRuns(
  db: Database,
  filter: { conversationId?: string; workflow?: string; awaitingApproval?: boolean; limit: number },
): Promise<LocatedRun[]> {
  const { conversationId, workflow } = filter;
  let query = selectRuns(db).orderBy('runs.createdAt', 'desc').limit(filter.limit);
  query = conversationId ? query.where('conversationId', '=', conversationId) : query.where('scope', '!=', 'test');
  if (filter.awaitingApproval) query = query.where('approver', 'is not', null);
  return (workflow ? query.where('workflow', '=', workflow) : query).execute();
}

export interface LoggedEvent {
  position: number;
  turnId: string;
  event: RunEvent;
}

export function eventsAfter(db: Database, runId: string, position: number): Promise<LoggedEvent[]> {
  return db
    .selectFrom('runEvents')
    .select(['position', 'turnId', 'event'])
    .where('runId', '=', runId)
    .where('position', '>', position)
    .orderBy('position')
    .execute();
}

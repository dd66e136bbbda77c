import { type Insertable, sql } from 'kysely';
import type { Sender } from '../sdk/channel.ts';
import type { Json, JsonObject } from '../sdk/json.ts';
import type { WorkflowBrief } from '../sdk/turn-context.ts';
import { indexable, type Wake } from './conversations.ts';
import { type Database, fromNow, json } from './database.ts';
import type { HistoryEntry, StoredUserBlock } from './history.ts';
import { type MessageKey, type NewMessage, storeMessage } from './inbox.ts';
import { type Lease, type Write, writeUnderLease } from './leases.ts';
import { type Reply, storeUnprompted, type Unprompted } from './outbox.ts';
import { type RunChange, runWrites } from './runs.ts';
import type { DraftRecord, Handover, Tables } from './tables.ts';

export type HeldCall = { name: string; input: JsonObject };

/** What another worker needs, beside the history, to carry a turn on from where it stopped. */
export interface TurnProgress {
  /** The turn's messages have been read, and put to the workflow. */
  opened?: boolean;
  /** The model's next input. It joins the history once the workflow has come to rest, with the context as it is then. */
  unwritten?: StoredUserBlock[];
  /** The tool call that has begun and has no result yet. */
  startedCall?: string;
  /** How many messages that call has sent. Run again, it does not send those twice. */
  sentByCall?: number;
  /** What the workflow has said. All but the first `saidSent` go out with the answer. */
  said: string[];
  saidSent: number;
  /** Calls that wait for the person's yes. */
  held?: HeldCall[];
  /** Calls of the last turn that have had it: first as they were held, then by their ids in this turn. */
  confirmed?: HeldCall[];
  confirmedIds?: string[];
  /** What a plugin wants the model told. */
  note?: string;
  /** For a task: how often its result has been sent back, and the one that passed. */
  repairs?: number;
  output?: { type: string; value: JsonObject; text: string };
  rejected?: WorkflowBrief['rejected'];
  steps: number;
  /** Failed attempts at the present model call. */
  failures: number;
  /** The run that the turn has dealt with, as it left it. */
  run?: { id: string; workflow: string; state: string; status: WorkflowBrief['status']; data: Record<string, Json> };
}

export interface TurnRecord {
  id: string;
  sender: Sender;
  replyTo: JsonObject;
  progress: TurnProgress;
}

export type ModelCallRecord = Omit<
  Insertable<Tables['modelCalls']>,
  'conversationId' | 'turnId' | 'assistant' | 'senderId'
>;

/** What a turn has done since its last commit. */
export interface TurnChanges {
  entries: HistoryEntry[];
  /** A reply's files outlive the turn whatever becomes of it. */
  files: { id: string; data: Buffer; forReply?: boolean }[];
  replies: Reply[];
  runs: RunChange[];
  calls: ModelCallRecord[];
  summary?: { text: string; through: number };
  /** Null ends it. */
  handover?: Handover | null;
  /** For other conversations, or for a later turn of this one. */
  unprompted: Unprompted[];
  signals: NewMessage[];
}

export type TurnState =
  { status: 'running'; resumeInMs?: number } | { status: 'done' } | { status: 'failed'; error: string };

export interface TurnCommit {
  turn: TurnRecord;
  messageIds: string[];
  isFirst: boolean;
  state: TurnState;
  changes: TurnChanges;
}

/** Commits all of it or none, and only under the lease. Gives the other conversations that now have work. */
export async function commitTurn(db: Database, lease: Lease, commit: TurnCommit): Promise<Wake[]> {
  const writes = [...turnWrites(db, lease, commit), ...changeWrites(db, lease, commit)];
  const { unprompted, signals } = commit.changes;
  if (unprompted.length + signals.length === 0) return writeUnderLease(db, lease, writes).then(() => []);

  return db.transaction().execute(async (transaction) => {
    await writeUnderLease(transaction, lease, writes);
    const wakes: Wake[] = [];
    for (const message of unprompted) wakes.push(await storeUnprompted(transaction, message));
    for (const signal of signals) wakes.push(await storeMessage(transaction, signal));
    return wakes;
  });
}

function turnWrites(
  db: Database,
  { conversation }: Lease,
  { turn, messageIds, isFirst, state, changes }: TurnCommit,
): Write[] {
  const running = state.status === 'running';
  const current = {
    status: state.status,
    progress: json(turn.progress),
    resumeAt: running && state.resumeInMs ? fromNow(state.resumeInMs) : null,
    finishedAt: running ? null : sql<Date>`now()`,
    // A step that only repeats what was committed before is not progress.
    ...((changes.entries.length > 0 || changes.calls.length > 0 || changes.runs.length > 0) && { falseStarts: 0 }),
    // The reply has taken the draft over.
    ...(changes.replies.some(({ draft }) => draft) && { draft: null }),
  };
  const writes: Write[] = [
    isFirst
      ? db.insertInto('turns').values({
          ...current,
          id: turn.id,
          conversationId: conversation.id,
          sender: json(turn.sender),
          replyTo: json(turn.replyTo),
        })
      : db.updateTable('turns').set(current).where('id', '=', turn.id),
  ];
  if (isFirst || !running) {
    const outcome = {
      status: running ? ('taken' as const) : state.status,
      error: state.status === 'failed' ? state.error : null,
    };
    writes.push(
      db
        .updateTable('inbox')
        .set({ ...outcome, turnId: turn.id })
        .where(sql<boolean>`id = any(${messageIds})`),
    );
  }
  // An image that a model has refused must not fail every later turn as well.
  if (state.status === 'failed') {
    writes.push(db.deleteFrom('files').where((eb) => eb.and({ conversationId: conversation.id, turnId: turn.id })));
  }
  return writes;
}

function changeWrites(db: Database, lease: Lease, { turn, changes }: TurnCommit): Write[] {
  const { entries, files, replies, runs, calls, summary, handover } = changes;
  const conversationId = lease.conversation.id;
  const own = { conversationId, turnId: turn.id };
  return [
    entries.length > 0 &&
      db
        .insertInto('history')
        .values(
          entries.map(({ position, message, binding }) => ({ ...own, position, binding, message: json(message) })),
        ),
    files.length > 0 &&
      db
        .insertInto('files')
        .values(
          files.map(({ id, data, forReply }) => ({ id, data, conversationId, turnId: forReply ? null : turn.id })),
        ),
    calls.length > 0 && callsWrite(db, lease, turn, calls),
    // Sending follows this commit at once, so whoever loads the row must allow that it has been sent.
    replies.length > 0 &&
      db.insertInto('outbox').values(
        replies.map(({ key, text, files, replyTo, draft, createdAt }) => ({
          ...own,
          key,
          text,
          files: json(files),
          replyTo: json(replyTo),
          draft: draft && json(draft),
          createdAt: new Date(createdAt),
          maybeSent: true,
        })),
      ),
    (summary !== undefined || handover !== undefined) &&
      db
        .updateTable('conversations')
        .set({ summary: summary?.text, summaryThrough: summary?.through, handover: handover && json(handover) })
        .where('id', '=', conversationId),
    ...runs.flatMap((change) => runWrites(db, lease, turn.id, change)),
  ].filter((write) => write !== false);
}

function callsWrite(db: Database, { conversation }: Lease, turn: TurnRecord, calls: ModelCallRecord[]) {
  const own = {
    conversationId: conversation.id,
    assistant: conversation.assistant,
    turnId: turn.id,
    senderId: turn.sender.id,
  };
  return db.insertInto('modelCalls').values(calls.map((call) => ({ ...call, ...own })));
}

/** Calls are paid for whatever becomes of their turn, so this needs no lease to be held. */
export async function saveCalls(db: Database, lease: Lease, turn: TurnRecord, calls: ModelCallRecord[]): Promise<void> {
  if (calls.length > 0) await callsWrite(db, lease, turn, calls).execute();
}

export function saveDraft(db: Database, lease: Lease, turnId: string, draft: DraftRecord): Promise<void> {
  return writeUnderLease(db, lease, [
    db
      .updateTable('turns')
      .set({ draft: json(draft) })
      .where('id', '=', turnId),
  ]);
}

export function saveSetback(
  db: Database,
  lease: Lease,
  turnId: string,
  setback: { falseStarts: number } | { error: string } | { resumeInMs: number },
): Promise<void> {
  const columns = 'resumeInMs' in setback ? { falseStarts: 0, resumeAt: fromNow(setback.resumeInMs) } : setback;
  return writeUnderLease(db, lease, [db.updateTable('turns').set(columns).where('id', '=', turnId)]);
}

/** How a sender's last turn ended, if that was lately, and before a message of theirs arrived. */
export async function lastProgressOf(
  db: Database,
  conversationId: string,
  { senderId, before, withinMs }: { senderId: string; before?: string; withinMs: number },
): Promise<TurnProgress | undefined> {
  const row = await db
    .selectFrom('turns')
    .select([
      'progress',
      sql<boolean>`finished_at < (select received_at from inbox where id = ${before ?? null})`.as('wasAsked'),
    ])
    .where('conversationId', '=', conversationId)
    .where(sql<boolean>`sender ->> 'id' = ${senderId} and finished_at > ${fromNow(-withinMs)}`)
    .orderBy('finishedAt', 'desc')
    .limit(1)
    .executeTakeFirst();
  return row?.wasAsked ? row.progress : undefined;
}

export interface Answer {
  turnId: string;
  conversationId: string;
  replies: string[];
  run: TurnProgress['run'];
  /** Why the message was set aside, if it was. For admins. */
  error: string | null;
}

/** What came of a message, once its turn is over. */
export async function answerTo(db: Database, message: MessageKey): Promise<Answer | undefined> {
  const row = await db
    .selectFrom('inbox')
    .innerJoin('turns', 'turns.id', 'inbox.turnId')
    .select(['turns.id as turnId', 'turns.conversationId', 'progress', 'inbox.error'])
    .select(sql<string[]>`array(select text from outbox where turn_id = turns.id order by id)`.as('replies'))
    .where((eb) => eb.and({ ...message, platformId: indexable(message.platformId) }))
    .where('turns.status', '!=', 'running')
    .executeTakeFirst();
  if (!row) return undefined;
  const { progress, ...answer } = row;
  return { ...answer, run: progress.run };
}

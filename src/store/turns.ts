import { sql } from 'kysely';
import type { Sender } from '../sdk/channel.ts';
import type { Json, JsonObject } from '../sdk/json.ts';
import type { WorkflowBrief } from '../sdk/turn-context.ts';
import type { Database } from './database.ts';
import { fromNow } from './from-now.ts';
import type { HistoryEntry, StoredUserBlock } from './history.ts';
import type { MessageKey, NewMessage } from './inbox.ts';
import { indexable } from './keys.ts';
import { type Lease, runUnderLease, underLease, writeUnderLease } from './leases.ts';
import type { ModelCallRecord } from './model-calls.ts';
import type { Reply, Unprompted } from './outbox.ts';
import type { RunChange } from './runs.ts';
import { json } from './storable.ts';
import type { DraftRecord, Handover } from './tables.ts';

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

const KEEP_TURN = underLease(`
  turn as (
    insert into turns (id, conversation_id, status, sender, reply_to, progress) values ($3, $1, 'running', $4, $5, $6)
    on conflict do nothing returning id
  ),
  messages as (update inbox set turn_id = turn.id, status = 'taken' from turn where inbox.id = any($7))`);

/** Gives a turn its row, unless it has one: a commit whose answer was lost may have taken effect, and must stand. */
export function keepTurn(db: Database, lease: Lease, turn: TurnRecord, messageIds: string[]): Promise<void> {
  const { id, sender, replyTo, progress } = turn;
  return runUnderLease(db, lease, KEEP_TURN, [id, json(sender), json(replyTo), json(progress), messageIds]);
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

/** Takes back a false start that was not the turn's fault. It needs no lease: by now that may have run out. */
export async function forgiveFalseStart(db: Database, turnId: string): Promise<void> {
  await db
    .updateTable('turns')
    .set({ falseStarts: sql`greatest(0, false_starts - 1)` })
    .where('id', '=', turnId)
    .execute();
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

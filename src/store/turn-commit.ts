import type { Wake } from './conversations.ts';
import type { Database } from './database.ts';
import { fromNowText } from './from-now.ts';
import { storeMessage } from './inbox.ts';
import { type Lease, runUnderLease, underLease, type Write, writeUnderLease } from './leases.ts';
import { callRows, insertCalls } from './model-calls.ts';
import { storeUnprompted } from './outbox.ts';
import { runWrites } from './runs.ts';
import { json } from './storable.ts';
import type { TurnChanges, TurnRecord, TurnState } from './turns.ts';

export interface TurnCommit {
  turn: TurnRecord;
  messageIds: string[];
  isFirst: boolean;
  state: TurnState;
  changes: TurnChanges;
}

// Sending follows this commit at once, so whoever loads a reply must allow that it has been sent.
const COMMIT = underLease(`
  turn as (
    insert into turns (id, conversation_id, status, sender, reply_to, progress, resume_at, finished_at)
    values ($3, $1, $4, $5, $6, $7, ${fromNowText('$8')}, case when $4 <> 'running' then now() end)
    on conflict (id) do update set
      status = $4, progress = $7, resume_at = excluded.resume_at, finished_at = excluded.finished_at,
      false_starts = case when $9 then 0 else turns.false_starts end, draft = case when not $10 then turns.draft end
  ),
  messages as (
    update inbox set turn_id = $3, status = case when $4 = 'running' then 'taken' else $4 end, error = $12 where id = any($11)
  ),
  entries as (
    insert into history (conversation_id, turn_id, position, message, binding)
    select $1, $3, entry.* from json_to_recordset($13) as entry (position integer, message json, binding text)
  ),
  replies as (
    insert into outbox (conversation_id, turn_id, maybe_sent, key, text, files, reply_to, draft, created_at)
    select $1, $3, true, reply.*
    from json_to_recordset($14) as reply (key uuid, text text, files json, "replyTo" json, draft json, "createdAt" timestamptz)
  ),
  calls as (${insertCalls('$1', '$15')})`);

/** Commits all of it or none, and only under the lease. Gives the other conversations that now have work. */
export async function commitTurn(db: Database, lease: Lease, commit: TurnCommit): Promise<Wake[]> {
  const { unprompted, signals } = commit.changes;
  const writes = rarerWrites(db, lease, commit);
  if (writes.length + unprompted.length + signals.length === 0) return commitUsual(db, lease, commit).then(() => []);

  return db.transaction().execute(async (transaction) => {
    await commitUsual(transaction, lease, commit);
    if (writes.length > 0) await writeUnderLease(transaction, lease, writes);
    const wakes: Wake[] = [];
    for (const message of unprompted) wakes.push(await storeUnprompted(transaction, message));
    for (const signal of signals) wakes.push(await storeMessage(transaction, signal));
    return wakes;
  });
}

function commitUsual(db: Database, lease: Lease, { turn, messageIds, isFirst, state, changes }: TurnCommit) {
  const { entries, replies, calls, runs } = changes;
  // A step that only repeats what was committed before is not progress.
  const isProgress = entries.length + calls.length + runs.length > 0;
  const takesDraftOver = replies.some(({ draft }) => draft);
  return runUnderLease(db, lease, COMMIT, [
    turn.id,
    state.status,
    json(turn.sender),
    json(turn.replyTo),
    json(turn.progress),
    (state.status === 'running' && state.resumeInMs) || null,
    isProgress,
    takesDraftOver,
    isFirst || state.status !== 'running' ? messageIds : [],
    state.status === 'failed' ? state.error : null,
    json(entries),
    json(replies),
    callRows(lease, turn, calls),
  ]);
}

function rarerWrites(db: Database, lease: Lease, { turn, state, changes }: TurnCommit): Write[] {
  const { files, runs, summary, handover } = changes;
  const conversationId = lease.conversation.id;
  return [
    // An image that a model has refused must not fail every later turn as well.
    state.status === 'failed' && db.deleteFrom('files').where((eb) => eb.and({ conversationId, turnId: turn.id })),
    files.length > 0 &&
      db
        .insertInto('files')
        .values(
          files.map(({ id, data, forReply }) => ({ id, data, conversationId, turnId: forReply ? null : turn.id })),
        ),
    (summary !== undefined || handover !== undefined) &&
      db
        .updateTable('conversations')
        .set({ summary: summary?.text, summaryThrough: summary?.through, handover: handover && json(handover) })
        .where('id', '=', conversationId),
    ...runs.flatMap((change) => runWrites(db, lease, turn.id, change)),
  ].filter((write) => write !== false);
}

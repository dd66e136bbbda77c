import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import { SwitchboardError } from '../sdk/errors.ts';
import { conversationById, type Wake } from './conversations.ts';
import type { Database } from './database.ts';
import { storeMessage } from './inbox.ts';
import { listRuns, runById, signalFor } from './runs.ts';
import { json } from './storable.ts';
import type { Handover, StaffAction } from './tables.ts';

/** A reply takes the conversation over too, or the assistant would answer the person's next message. */
export async function actAsStaff(db: Database, conversationId: string, action: StaffAction): Promise<Wake> {
  const conversation = await conversationById(db, conversationId);
  const last =
    conversation?.scope === 'gateway' &&
    (await db
      .selectFrom('inbox')
      .select(['sender', 'replyTo'])
      .where('conversationId', '=', conversationId)
      .where('signal', 'is', null)
      .orderBy('id', 'desc')
      .limit(1)
      .executeTakeFirst());
  if (!conversation || !last) {
    throw new SwitchboardError('not_found', 'There is no such conversation on a channel or the API', {
      hint: 'See: switchboard conversations list',
    });
  }

  return db.transaction().execute(async (transaction) => {
    const post = (staff: StaffAction) =>
      storeMessage(transaction, { ...last, conversation, platformId: `staff:${randomUUID()}`, text: '', staff });
    if (action.type === 'hand_back') return post(action);

    const reason = action.type === 'reply' ? `${action.by} replied` : action.reason;
    // Marked at once, so that messages which are in line already get no answer from the assistant either.
    const { numUpdatedRows } = await transaction
      .updateTable('conversations')
      .set({ handover: json({ since: new Date(), reason }) })
      .where('id', '=', conversationId)
      .where('handover', 'is', null)
      .executeTakeFirstOrThrow();
    if (action.type === 'reply' && numUpdatedRows > 0) await post({ type: 'hand_over', reason });
    return post(action);
  });
}

/** What waits for a person, oldest first. Served as it is, so in snake_case. */
export async function pendingInbox(db: Database) {
  const lastMessage = sql`select sender ->> 'id' as sender, sender ->> 'name' as sender_name, text, received_at from inbox
    where conversation_id = conversations.id and signal is null and staff is null order by id desc limit 1`;
  const { rows } = await sql<{
    id: string;
    assistant: string;
    channel: string;
    handover: Handover;
    sender: string;
    senderName: string | null;
    text: string;
    receivedAt: Date;
  }>`
    select id, assistant, channel, handover, latest.* from conversations left join lateral (${lastMessage}) latest on true
    where handover is not null and scope = 'gateway' order by handover ->> 'since' limit 1000
  `.execute(db);
  const runs = await listRuns(db, { awaitingApproval: true, limit: 1000 });

  return {
    handovers: rows.map(({ id, assistant, channel, sender, senderName, handover, text, receivedAt }) => ({
      conversation_id: id,
      assistant,
      channel,
      sender,
      sender_name: senderName,
      since: handover.since,
      reason: handover.reason,
      summary: handover.summary ?? null,
      last_message: text,
      last_message_at: receivedAt,
    })),
    approvals: runs.toReversed().map(({ id, conversation, definition, sender, state }) => ({
      run_id: id,
      conversation_id: conversation.id,
      assistant: conversation.assistant,
      workflow: definition[0].id,
      sender: sender.id,
      sender_name: sender.name ?? null,
      approver: state.visit.approval?.approver,
      text: state.visit.approval?.text,
    })),
  };
}

/** Decides a run's approval in its approver's place. The run's log says who did. */
export async function decideAsStaff(
  db: Database,
  runId: string,
  decision: { approved: boolean; comment: string; by: string },
): Promise<Wake> {
  const run = await runById(db, runId);
  if (!run) throw new SwitchboardError('not_found', 'There is no such run');
  const code = run.state.status === 'active' ? run.state.visit.approval?.code : undefined;
  const stored = code
    ? await storeMessage(db, signalFor(run, code, { type: 'approval', code, ...decision }))
    : undefined;
  if (!stored?.inboxId) throw new SwitchboardError('conflict', 'The run is not waiting for an approval');
  return stored;
}

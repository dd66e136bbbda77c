import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { MAX_TEXT_LENGTH } from '../../inbound/admission.ts';
import type { WakeQueue } from '../../queue/queue.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Database } from '../../store/database.ts';
import { actAsStaff, decideAsStaff, pendingInbox } from '../../store/handover.ts';
import { listConversations, transcriptOf } from '../../store/reports/transcripts.ts';
import type { StaffAction } from '../../store/tables.ts';
import { signedIn } from '../admins.ts';
import { endpoint } from '../endpoint.ts';
import { acceptedAnswer, byId, listLimit, listOffset, someText, timestamp } from '../shapes.ts';

const listQuery = z.object({
  assistant: z.string().optional(),
  channel: z.string().optional(),
  sender: z.string().optional(),
  search: z.string().max(200).optional().describe("Text in a message, a reply, or a sender's name or id"),
  limit: listLimit,
  offset: listOffset,
});
const handOverBody = z.strictObject({ reason: z.string().max(500).optional() }).prefault({});
const replyBody = z.strictObject({ text: someText.max(MAX_TEXT_LENGTH) });
const decisionBody = z.strictObject({ approved: z.boolean(), comment: z.string().max(500).default('') });

export const conversationSummary = z.object({
  id: z.string(),
  assistant: z.string(),
  channel: z.string(),
  shared: z.boolean(),
  senders: z.array(z.string()),
  sender_names: z.record(z.string(), z.string()),
  handover: z.object({ since: timestamp, reason: z.string(), summary: z.string().optional() }).nullable(),
  last_message: z.string().nullable(),
  created_at: timestamp,
  updated_at: timestamp,
});
export const conversationsAnswer = z.object({ conversations: z.array(conversationSummary) });
export const conversationAnswer = conversationSummary.extend({
  messages: z.array(
    z.object({
      from: z.enum(['person', 'assistant', 'staff']),
      name: z.string().nullable(),
      text: z.string(),
      files: z.array(z.string()),
      at: timestamp,
    }),
  ),
});
const waiting = z.object({
  conversation_id: z.string(),
  assistant: z.string(),
  sender: z.string().nullable(),
  sender_name: z.string().nullable(),
});
export const inboxAnswer = z.object({
  handovers: z.array(
    waiting.extend({
      channel: z.string(),
      since: timestamp,
      reason: z.string(),
      summary: z.string().nullable(),
      last_message: z.string().nullable(),
      last_message_at: timestamp.nullable(),
    }),
  ),
  approvals: z.array(
    waiting.extend({
      run_id: z.string(),
      workflow: z.string(),
      approver: z.record(z.string(), z.string().optional()).optional(),
      text: z.string().optional(),
    }),
  ),
});

export interface StaffParts {
  db: Database;
  queue: WakeQueue;
}

/** Reading conversations, and the work that waits for a person. */
export function staffRoutes(api: FastifyInstance, { db, queue }: StaffParts): void {
  endpoint(
    api,
    'GET /conversations',
    { summary: 'List conversations, the latest first', query: listQuery, response: conversationsAnswer },
    async ({ query }) => ({ conversations: await listConversations(db, query) }),
  );

  endpoint(
    api,
    'GET /conversations/:id',
    { summary: 'Read a conversation', params: byId, response: conversationAnswer },
    async ({ params: { id } }) => {
      const [conversation] = await listConversations(db, { id, limit: 1 });
      if (!conversation) throw new SwitchboardError('not_found', 'There is no such conversation');
      return { ...conversation, messages: await transcriptOf(db, id) };
    },
  );

  endpoint(api, 'GET /inbox', { summary: 'List what waits for a person', response: inboxAnswer }, () =>
    pendingInbox(db),
  );

  const queued = { params: byId, status: 202, response: acceptedAnswer };
  const act = async (conversationId: string, action: StaffAction) => {
    queue.wake(await actAsStaff(db, conversationId, action));
    return { status: 'accepted' as const };
  };

  endpoint(
    api,
    'POST /conversations/:id/hand-over',
    { summary: 'Take a conversation over from its assistant', body: handOverBody, ...queued },
    ({ params, body, request }) =>
      act(params.id, { type: 'hand_over', reason: body.reason ?? `${signedIn(request).id} took over` }),
  );

  endpoint(
    api,
    'POST /conversations/:id/reply',
    { summary: 'Reply as a member of staff', body: replyBody, ...queued },
    ({ params, body, request }) => act(params.id, { type: 'reply', text: body.text, by: signedIn(request).id }),
  );

  endpoint(
    api,
    'POST /conversations/:id/hand-back',
    { summary: 'Hand a conversation back to its assistant', ...queued },
    ({ params }) => act(params.id, { type: 'hand_back' }),
  );

  endpoint(
    api,
    'POST /runs/:id/approval',
    { summary: "Decide a run's approval in its approver's place", body: decisionBody, ...queued },
    async ({ params, body, request }) => {
      queue.wake(await decideAsStaff(db, params.id, { ...body, by: signedIn(request).id }));
      return { status: 'accepted' as const };
    },
  );
}

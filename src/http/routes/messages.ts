import { createHash, randomUUID } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Assistant } from '../../config/config.ts';
import type { Fronts } from '../../inbound/fronts.ts';
import { conversationAt } from '../../store/conversations.ts';
import type { Database } from '../../store/database.ts';
import { repliesAfter } from '../../store/outbox.ts';
import type { Answer } from '../../store/turns.ts';
import { endpoint } from '../endpoint.ts';
import { EventStream, textEvents, wantsEvents, whileConnected } from '../event-stream.ts';
import { byId, someText, timestamp } from '../shapes.ts';
import { findAssistant } from './find-assistant.ts';

const LONGEST_WAIT_MS = 280_000;
const PAGE_SIZE = 200;

/** JSON rounds a long number, which would put two people in one conversation. */
const exactNumber = z.number().refine(Number.isSafeInteger, 'Expected text, or a whole number of up to 15 digits');
const key = z.union([z.string().min(1).max(500), exactNumber.transform(String)]);
const postBody = z.strictObject({
  text: someText,
  conversation: key.nullish(),
  sender: key.nullish(),
  id: key.nullish(),
});
const getQuery = z.object({
  conversation: key,
  after: z
    .string()
    .regex(/^\d{1,18}$/)
    .default('0'),
});

const messageAnswer = z.object({
  conversation_id: z.string(),
  conversation: z.string(),
  reply: z.string(),
  workflow: z
    .object({
      id: z.string(),
      run_id: z.string(),
      state: z.string(),
      status: z.string(),
      data: z.record(z.string(), z.unknown()),
    })
    .nullable(),
});
const pendingAnswer = z
  .object({ status: z.literal('pending'), conversation: z.string(), id: z.string() })
  .describe('There is no answer yet. Send the message again with this conversation and id to go on waiting');
const repliesAnswer = z.object({
  replies: z.array(z.object({ id: z.string(), text: z.string(), created_at: timestamp })),
});

export interface MessageParts {
  db: Database;
  fronts: Fronts;
  assistants: ReadonlyMap<string, Assistant>;
  closing: AbortSignal;
}

/** The same id must find it again, and must not be taken for a key that the caller has picked. */
const newConversation = (messageId?: string | null) =>
  messageId ? createHash('sha256').update(`message ${messageId}`).digest('hex').slice(0, 32) : randomUUID();

export function messageRoutes(api: FastifyInstance, { db, fronts, assistants, closing }: MessageParts): void {
  const sending = {
    summary: 'Send an assistant a message, and wait for the answer',
    params: byId,
    body: postBody,
    response: messageAnswer,
    others: { 202: pendingAnswer },
    events: { ...textEvents, done: messageAnswer, pending: pendingAnswer },
  };
  endpoint(api, 'POST /assistants/:id/messages', sending, async ({ params, body, request, reply }) => {
    const assistant = findAssistant(assistants, params.id);
    const conversation = body.conversation ?? newConversation(body.id);
    // The caller holds the admin token, and so vouches for the sender.
    const message = {
      text: body.text,
      id: body.id ?? randomUUID(),
      sender: { id: body.sender ?? conversation, verified: true },
    };

    const waiting = whileConnected(reply, closing);
    const timer = setTimeout(() => waiting.abort(null), LONGEST_WAIT_MS);
    const events = wantsEvents(request) ? new EventStream(reply) : undefined;
    const answer = await fronts
      .ask({ assistant, front: 'api', key: conversation }, message, {
        signal: waiting.signal,
        onStored: () => events?.open(),
        stream: events?.text,
      })
      .finally(() => clearTimeout(timer));

    // With these two, the same request can be made again, to go on waiting.
    const result = answer
      ? answerBody(answer, conversation)
      : { status: 'pending' as const, conversation, id: message.id };
    reply.code(answer ? 200 : 202);
    if (!events) return result;
    events.send(answer ? 'done' : 'pending', result);
    events.end();
  });

  const reading = {
    summary: 'Read what an assistant has said in an API conversation',
    params: byId,
    query: getQuery,
    response: repliesAnswer,
  };
  endpoint(api, 'GET /assistants/:id/replies', reading, async ({ params, query }) => {
    const assistant = findAssistant(assistants, params.id);
    const conversation = await conversationAt(db, { assistant: assistant.id, channel: 'api', key: query.conversation });
    const replies = conversation ? await repliesAfter(db, conversation.id, query.after, PAGE_SIZE) : [];
    return { replies: replies.map(({ id, text, createdAt }) => ({ id, text, created_at: createdAt })) };
  });
}

function answerBody({ conversationId, replies, run }: Answer, conversation: string) {
  return {
    conversation_id: conversationId,
    conversation,
    reply: replies.join('\n\n'),
    workflow: run ? { id: run.workflow, run_id: run.id, state: run.state, status: run.status, data: run.data } : null,
  };
}

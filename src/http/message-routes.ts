import { randomUUID } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Assistant } from '../config/config.ts';
import type { Fronts } from '../inbound/fronts.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { conversationAt } from '../store/conversations.ts';
import type { Database } from '../store/database.ts';
import { repliesAfter } from '../store/outbox.ts';
import type { Answer } from '../store/turns.ts';
import { suggest } from '../text/suggest.ts';
import { parseRequest } from './errors.ts';
import { EventStream, wantsEvents, whileConnected } from './event-stream.ts';

const LONGEST_WAIT_MS = 280_000;
const PAGE_SIZE = 200;

/** JSON rounds a long number, which would put two people in one conversation. */
const exactNumber = z.number().refine(Number.isSafeInteger, 'Expected text, or a whole number of up to 15 digits');
const key = z.union([z.string().min(1).max(500), exactNumber.transform(String)]);
const postBody = z.strictObject({
  text: z.string().regex(/\S/, 'Expected some text'),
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

export interface MessageParts {
  db: Database;
  fronts: Fronts;
  assistants: ReadonlyMap<string, Assistant>;
  closing: AbortSignal;
}

export function messageRoutes(api: FastifyInstance, { db, fronts, assistants, closing }: MessageParts): void {
  const assistantOf = (id: string) => {
    const assistant = assistants.get(id);
    if (!assistant) {
      throw new SwitchboardError('not_found', `There is no assistant "${id}"`, {
        hint: suggest(id, assistants.keys()),
      });
    }
    return assistant;
  };

  api.post<{ Params: { id: string } }>('/assistants/:id/messages', async (request, reply) => {
    const assistant = assistantOf(request.params.id);
    const body = parseRequest(postBody, request.body);
    const conversation = body.conversation ?? body.id ?? randomUUID();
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
        stream: events && { write: (text) => events.send('delta', { text }), reset: () => events.send('reset', {}) },
      })
      .finally(() => clearTimeout(timer));

    // With these two, the same request can be made again, to go on waiting.
    const result = answer ? answerBody(answer, conversation) : { status: 'pending', conversation, id: message.id };
    if (!events) return reply.code(answer ? 200 : 202).send(result);
    events.send(answer ? 'done' : 'pending', result);
    events.end();
    return reply;
  });

  api.get<{ Params: { id: string } }>('/assistants/:id/replies', async (request) => {
    const assistant = assistantOf(request.params.id);
    const query = parseRequest(getQuery, request.query);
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

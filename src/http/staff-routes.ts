import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { MAX_TEXT_LENGTH } from '../inbound/admission.ts';
import type { WakeQueue } from '../queue/queue.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Database } from '../store/database.ts';
import { actAsStaff, decideAsStaff, pendingInbox } from '../store/handover.ts';
import type { StaffAction } from '../store/tables.ts';
import { listConversations, transcriptOf } from '../store/transcripts.ts';
import { signedIn } from './admins.ts';
import { parseRequest } from './errors.ts';

const listQuery = z.object({
  assistant: z.string().optional(),
  channel: z.string().optional(),
  sender: z.string().optional(),
  limit: z.coerce.number().int().min(1).max(500).default(50),
});
const handOverBody = z.strictObject({ reason: z.string().max(500).optional() }).prefault({});
const replyBody = z.strictObject({ text: z.string().regex(/\S/, 'Expected some text').max(MAX_TEXT_LENGTH) });
const decisionBody = z.strictObject({ approved: z.boolean(), comment: z.string().max(500).default('') });

type ById = { Params: { id: string } };

export interface StaffParts {
  db: Database;
  queue: WakeQueue;
}

/** Reading conversations, and the work that waits for a person. */
export function staffRoutes(api: FastifyInstance, { db, queue }: StaffParts): void {
  api.get('/conversations', async (request) => ({
    conversations: await listConversations(db, parseRequest(listQuery, request.query)),
  }));

  api.get<ById>('/conversations/:id', async ({ params: { id } }) => {
    const [conversation] = await listConversations(db, { id, limit: 1 });
    if (!conversation) throw new SwitchboardError('not_found', 'There is no such conversation');
    return { ...conversation, messages: await transcriptOf(db, id) };
  });

  api.get('/inbox', () => pendingInbox(db));

  const actions: Record<string, (request: FastifyRequest) => StaffAction> = {
    'hand-over': (request) => ({
      type: 'hand_over',
      reason: parseRequest(handOverBody, request.body).reason ?? `${signedIn(request).id} took over`,
    }),
    reply: (request) => ({ type: 'reply', text: parseRequest(replyBody, request.body).text, by: signedIn(request).id }),
    'hand-back': () => ({ type: 'hand_back' }),
  };
  for (const [path, actionOf] of Object.entries(actions)) {
    api.post<ById>(`/conversations/:id/${path}`, async (request, reply) => {
      queue.wake(await actAsStaff(db, request.params.id, actionOf(request)));
      return reply.code(202).send({ status: 'accepted' });
    });
  }

  api.post<ById>('/runs/:id/approval', async (request, reply) => {
    queue.wake(
      await decideAsStaff(db, request.params.id, {
        ...parseRequest(decisionBody, request.body),
        by: signedIn(request).id,
      }),
    );
    return reply.code(202).send({ status: 'accepted' });
  });
}

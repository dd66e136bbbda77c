import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Bus } from '../store/bus.ts';
import { isUuid } from '../store/conversations.ts';
import type { Database } from '../store/database.ts';
import { eventsAfter, type LocatedRun, type LoggedEvent, listRuns, runById, runTopic } from '../store/runs.ts';
import { pollUntil } from '../time/poll.ts';
import { historyOf } from '../workflow/machine/history.ts';
import { dueAt } from '../workflow/machine/run-state.ts';
import { parseRequest } from './errors.ts';
import { EventStream, wantsEvents, whileConnected } from './event-stream.ts';

const listQuery = z.object({
  conversation_id: z.string().refine(isUuid, 'Expected the id of a conversation').optional(),
  workflow: z.string().optional(),
  limit: z.coerce.number().int().min(1).max(500).default(50),
});
const position = z.coerce
  .number()
  .int()
  .min(0)
  .max(2 ** 31 - 1)
  .default(0);

export interface RunParts {
  db: Database;
  bus: Bus;
  closing: AbortSignal;
}

export function runRoutes(api: FastifyInstance, { db, bus, closing }: RunParts): void {
  const runOf = async (id: string) => {
    const run = await runById(db, id);
    if (!run) throw new SwitchboardError('not_found', 'There is no such run');
    return run;
  };

  api.get('/runs', async (request) => {
    const { conversation_id, ...filter } = parseRequest(listQuery, request.query);
    return { runs: (await listRuns(db, { ...filter, conversationId: conversation_id })).map(runBody) };
  });

  api.get<{ Params: { id: string } }>('/runs/:id', async (request) => {
    const run = await runOf(request.params.id);
    const events = await eventsAfter(db, run.id, 0);
    return { ...runBody(run), data: run.state.data, history: historyOf(events.map(({ event }) => event)) };
  });

  api.get<{ Params: { id: string }; Querystring: { after?: string } }>('/runs/:id/events', async (request, reply) => {
    const run = await runOf(request.params.id);
    let after = parseRequest(position, request.headers['last-event-id'] ?? request.query.after);
    if (!wantsEvents(request)) return { events: (await eventsAfter(db, run.id, after)).map(eventBody) };
    // This status is what stops a browser from connecting again.
    if (run.state.status !== 'active' && after >= run.state.eventCount) return reply.code(204).send();

    const { signal } = whileConnected(reply, closing);
    const news = pollUntil(() =>
      eventsAfter(db, run.id, after).then((events) => (events.length > 0 ? events : undefined)),
    );
    const stopListening = await bus.subscribe(runTopic(run.id), news.nudge);
    const stream = new EventStream(reply);
    stream.open();
    news.nudge();
    for (let ended = false; !ended && !signal.aborted; ) {
      for (const logged of (await news.wait(signal)) ?? []) {
        stream.send(logged.event.type, eventBody(logged), logged.position);
        after = logged.position;
        ended ||= logged.event.type === 'run_ended';
      }
    }
    stopListening();
    stream.end();
    return reply;
  });
}

function runBody({ id, definition, conversation, sender, state, createdAt }: LocatedRun) {
  return {
    id,
    workflow: definition[0].id,
    assistant: conversation.assistant,
    conversation_id: conversation.id,
    sender: sender.id,
    status: state.status,
    state: state.position.state,
    failure: state.failure ?? null,
    due_at: dueAt(state) ?? null,
    created_at: createdAt,
  };
}

const eventBody = ({ position, event }: LoggedEvent) => ({ id: position, ...event });

import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Bus } from '../../store/bus.ts';
import type { Database } from '../../store/database.ts';
import { isUuid } from '../../store/keys.ts';
import { eventsAfter, type LocatedRun, type LoggedEvent, listRuns, runById, runTopic } from '../../store/runs.ts';
import { pollUntil } from '../../time/poll.ts';
import { historyOf } from '../../workflow/machine/history.ts';
import { dueAt } from '../../workflow/machine/run-state.ts';
import { endpoint } from '../endpoint.ts';
import { parseRequest } from '../errors.ts';
import { EventStream, wantsEvents, whileConnected } from '../event-stream.ts';
import { byId, listLimit, timestamp } from '../shapes.ts';

const listQuery = z.object({
  conversation_id: z.string().refine(isUuid, 'Expected the id of a conversation').optional(),
  workflow: z.string().optional(),
  limit: listLimit,
});
const position = z.coerce
  .number()
  .int()
  .min(0)
  .max(2 ** 31 - 1)
  .default(0);

const runSummary = z.object({
  id: z.string(),
  workflow: z.string(),
  assistant: z.string(),
  conversation_id: z.string(),
  sender: z.string(),
  status: z.enum(['active', 'completed', 'abandoned']),
  state: z.string(),
  failure: z.string().nullable(),
  due_at: timestamp.nullable(),
  created_at: timestamp,
});
export const runsAnswer = z.object({ runs: z.array(runSummary) });
const runAnswer = runSummary.extend({
  data: z.record(z.string(), z.object({ value: z.unknown(), words: z.string().optional(), source: z.string() })),
  history: z.array(
    z.object({
      workflow: z.string(),
      state: z.string(),
      via: z.union([z.string(), z.number()]),
      guards: z.array(z.object({ to: z.string(), guard: z.string(), passed: z.boolean(), reason: z.string() })),
      entered_at: timestamp,
      left_at: timestamp.nullable(),
    }),
  ),
});
/** The rest of its keys depend on its type: see `RunEvent`. */
export const runEvent = z.looseObject({
  id: z.number(),
  type: z.string(),
  workflow: z.string(),
  state: z.string(),
  at: timestamp,
});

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

  endpoint(api, 'GET /runs', { summary: 'List runs', query: listQuery, response: runsAnswer }, async ({ query }) => {
    const { conversation_id, ...filter } = query;
    return { runs: (await listRuns(db, { ...filter, conversationId: conversation_id })).map(runBody) };
  });

  endpoint(api, 'GET /runs/:id', { summary: 'Show a run', params: byId, response: runAnswer }, async ({ params }) => {
    const run = await runOf(params.id);
    const events = await eventsAfter(db, run.id, 0);
    return { ...runBody(run), data: run.state.data, history: historyOf(events.map(({ event }) => event)) };
  });

  const following = {
    summary: "Read a run's events, or follow them as they happen",
    params: byId,
    query: z.object({ after: position }),
    response: z.object({ events: z.array(runEvent) }),
    events: { '<its type>': runEvent },
    others: { 204: 'The run has ended, and there are no more events to follow' },
  };
  endpoint(api, 'GET /runs/:id/events', following, async ({ params, query, request, reply }) => {
    const run = await runOf(params.id);
    let after = parseRequest(position, request.headers['last-event-id'] ?? query.after);
    if (!wantsEvents(request)) return { events: (await eventsAfter(db, run.id, after)).map(eventBody) };
    // This status is what stops a browser from connecting again.
    if (run.state.status !== 'active' && after >= run.state.eventCount) return void reply.code(204);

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

export const eventBody = ({ position, event }: LoggedEvent) => ({ id: position, ...event });

import { randomUUID } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Assistant } from '../../config/config.ts';
import type { Intake } from '../../inbound/intake.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import { TEST_RUN_CHANNEL } from '../../store/conversations.ts';
import { type LocatedRun, runById } from '../../store/runs.ts';
import { createTestRun, deleteTestRuns, listTestRuns, type TestRun, testRunById } from '../../store/test-runs.ts';
import type { Signal } from '../../workflow/machine/advance.ts';
import { dueAt } from '../../workflow/machine/run-state.ts';
import { endpoint } from '../endpoint.ts';
import { EventStream, textEvents, wantsEvents, whileConnected } from '../event-stream.ts';
import { acceptedAnswer, byId, listLimit, notTooDeep, someText } from '../shapes.ts';
import { findAssistant } from './find-assistant.ts';
import { followTestRun, testRunTopic } from './follow-test-run.ts';
import type { MessageParts } from './messages.ts';
import type { RunParts } from './runs.ts';
import {
  awaitedBy,
  definitionIn,
  describeTestRun,
  testRunAnswer,
  testRunBody,
  testRunSummary,
  testRunsAnswer,
} from './test-run-answers.ts';

const payload = notTooDeep.pipe(z.json());

export const testSignal = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('approval'), approved: z.boolean(), comment: z.string().max(2000).default('') }),
  z.strictObject({ type: z.literal('timer') }),
  z.strictObject({ type: z.literal('webhook'), payload }),
]);

export interface TestRunParts extends MessageParts, RunParts {
  intake: Intake;
}

export function testRunRoutes(api: FastifyInstance, parts: TestRunParts): void {
  const { db, bus, fronts, intake, assistants, closing } = parts;
  const testOf = async (id: string) => {
    const test = await testRunById(db, id);
    if (!test) throw new SwitchboardError('not_found', 'There is no such test run');
    return test;
  };
  const requireLink = (assistant: Assistant, workflow: string) => {
    if (definitionIn(assistant, workflow)) return;
    throw new SwitchboardError('conflict', `${assistant.name} does not have the workflow "${workflow}"`, {
      hint: "Add it to the assistant's workflows.",
    });
  };

  const listing = {
    summary: "List a workflow's test runs",
    params: byId,
    query: z.object({ limit: listLimit }),
    response: testRunsAnswer,
  };
  endpoint(api, 'GET /workflows/:id/test-runs', listing, async ({ params, query }) => ({
    test_runs: (await listTestRuns(db, params.id, query.limit)).map(testRunBody),
  }));

  const creating = {
    summary: 'Begin a test conversation with a workflow',
    params: byId,
    body: z.strictObject({ assistant: z.string() }),
    response: testRunSummary,
    status: 201,
  };
  endpoint(api, 'POST /workflows/:id/test-runs', creating, async ({ params, body }) => {
    requireLink(findAssistant(assistants, body.assistant), params.id);
    return testRunBody(await testOf(await createTestRun(db, params.id, body.assistant)));
  });

  const cleaning = { summary: "Delete a workflow's test runs", params: byId, response: z.object({ deleted: z.int() }) };
  endpoint(api, 'DELETE /workflows/:id/test-runs', cleaning, async ({ params }) => ({
    deleted: await deleteTestRuns(db, params.id),
  }));

  const showing = {
    summary: 'Show a test run, or follow it. Each update has only the events that are new',
    params: byId,
    response: testRunAnswer,
    events: { update: testRunAnswer, ...textEvents },
  };
  endpoint(api, 'GET /test-runs/:id', showing, async ({ params, request, reply }) => {
    const test = await testOf(params.id);
    const describe = (now: TestRun, after?: number) => describeTestRun(db, now, assistants.get(now.assistant), after);
    if (!wantsEvents(request)) return describe(test);
    await followTestRun(parts, test, describe, new EventStream(reply), whileConnected(reply, closing).signal);
  });

  const accepted = { params: byId, response: acceptedAnswer, status: 202 };
  const writing = {
    ...accepted,
    summary: 'Write in a test conversation. The first message starts the run',
    body: z.strictObject({ text: someText }),
  };
  endpoint(api, 'POST /test-runs/:id/messages', writing, async ({ params, body }) => {
    const { id, key, workflow, run, answering, ...test } = await testOf(params.id);
    const assistant = findAssistant(assistants, test.assistant);
    if (!run) requireLink(assistant, workflow);
    const start = run || answering ? undefined : { workflow, data: {}, atOnce: true };
    const sender = { id: `tester-${id.slice(0, 8)}`, name: 'Tester', verified: true };
    await fronts.tell({ assistant, front: TEST_RUN_CHANNEL, key }, { ...body, sender, start }, { watched: true });
    bus.publish(testRunTopic(id));
    return { status: 'accepted' as const };
  });

  const standingIn = { ...accepted, summary: "Play a test run's approver, clock or webhook", body: testSignal };
  endpoint(api, 'POST /test-runs/:id/signals', standingIn, async ({ params, body }) => {
    const test = await testOf(params.id);
    const run = test.run && (await runById(db, test.run.id));
    const signal = run && signalTo(run, body);
    if (!signal) throw new SwitchboardError('conflict', `The run waits for no ${body.type}`);
    await intake.signal(run, ...signal);
    bus.publish(testRunTopic(test.id));
    return { status: 'accepted' as const };
  });
}

/** A timer has the id that a worker gives it, so that it counts once whichever of the two is first. */
function signalTo({ definition, state }: LocatedRun, asked: z.output<typeof testSignal>): [string, Signal] | undefined {
  if (state.status !== 'active') return undefined;
  const [code, due] = [state.visit.approval?.code, dueAt(state)?.toISOString()];
  if (asked.type === 'approval') return code ? [code, { ...asked, code }] : undefined;
  if (asked.type === 'timer') return due ? [due, { ...asked, due }] : undefined;
  const isAwaited = awaitedBy(definition, state).includes('webhook');
  return isAwaited ? [randomUUID(), { ...asked, target: state.position.state }] : undefined;
}

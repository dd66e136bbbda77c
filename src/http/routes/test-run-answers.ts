import { z } from 'zod';
import type { Assistant } from '../../config/config.ts';
import type { Database } from '../../store/database.ts';
import { transcriptOf } from '../../store/reports/transcripts.ts';
import { eventsAfter, runById } from '../../store/runs.ts';
import type { TestRun } from '../../store/test-runs.ts';
import { type Definition, stateAt } from '../../workflow/definition/definition.ts';
import { dueAt, type RunState } from '../../workflow/machine/run-state.ts';
import { timestamp } from '../shapes.ts';
import { eventBody, runEvent } from './runs.ts';

export const testRunSummary = z.object({
  id: z.string(),
  workflow: z.string(),
  assistant: z.string(),
  status: z.enum(['new', 'active', 'completed', 'abandoned']).describe('It is new until its first message'),
  state: z.string().nullable(),
  created_at: timestamp,
});
export const testRunsAnswer = z.object({ test_runs: z.array(testRunSummary) });

const awaited = z.enum(['approval', 'timeout', 'wait', 'webhook']);

export const testRunAnswer = testRunSummary.extend({
  assistant_name: z.string(),
  name: z.string(),
  triggers: z.array(z.string()),
  states: z.array(z.string()).describe('Of the workflow as it was when the run started'),
  answering: z.boolean(),
  handed_over: z.boolean(),
  awaits: z.array(awaited).describe('What, beside a message, would move the run on'),
  messages: z.array(z.object({ from: z.enum(['person', 'assistant', 'staff']), text: z.string(), at: timestamp })),
  events: z.array(runEvent),
});

export function testRunBody({ id, workflow, assistant, run, createdAt }: TestRun): z.input<typeof testRunSummary> {
  const [status, state] = run ? [run.state.status, run.state.position.state] : ['new' as const, null];
  return { id, workflow, assistant, status, state, created_at: createdAt };
}

export const definitionIn = (assistant: Assistant | undefined, workflow: string): Definition | undefined =>
  assistant?.workflows.find(([{ id }]) => id === workflow);

/** All of a test, with the events after the given one. A run that has not started is shown as the assistant has it now. */
export async function describeTestRun(
  db: Database,
  test: TestRun,
  assistant: Assistant | undefined,
  after = 0,
): Promise<z.input<typeof testRunAnswer>> {
  const definition = test.run ? (await runById(db, test.run.id))?.definition : definitionIn(assistant, test.workflow);
  const events = test.run ? await eventsAfter(db, test.run.id, after) : [];
  const { name = test.workflow, triggers = [], states = {} } = definition?.[0] ?? {};
  return {
    ...testRunBody(test),
    assistant_name: assistant?.name ?? test.assistant,
    name,
    triggers,
    states: Object.keys(states),
    answering: test.answering,
    handed_over: test.handedOver,
    awaits: test.run && definition ? awaitedBy(definition, test.run.state) : [],
    messages: (await transcriptOf(db, test.id)).map(({ from, text, at }) => ({ from, text, at })),
    events: events.map(eventBody),
  };
}

export function awaitedBy(definition: Definition, run: RunState): z.output<typeof awaited>[] {
  if (run.status !== 'active') return [];
  const state = stateAt(definition, run.position);
  const due = dueAt(run)?.toISOString();
  const waits = {
    approval: run.visit.approval !== undefined,
    timeout: due !== undefined && due !== run.visit.timers.wait,
    wait: due !== undefined && due === run.visit.timers.wait,
    webhook: state.type === 'wait' && state.webhook === true,
  };
  return awaited.options.filter((kind) => waits[kind]);
}

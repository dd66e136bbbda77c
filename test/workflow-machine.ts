import { join } from 'node:path';
import { expect } from 'vitest';
import type { Json, JsonObject } from '../src/sdk/json.ts';
import { definitionOf } from '../src/workflow/definition/definition.ts';
import { loadWorkflows } from '../src/workflow/definition/load.ts';
import { type Advance, advance, type Stimulus, start } from '../src/workflow/machine/advance.ts';
import type { RunEvent } from '../src/workflow/machine/events.ts';
import { apply, beforeStart, dueAt, type RunState, valuesOf } from '../src/workflow/machine/run-state.ts';
import type { World } from '../src/workflow/machine/step.ts';
import { newApprovalCode } from '../src/workflow/runner/tokens.ts';
import type { Problem } from '../src/yaml/problems.ts';
import { scratchFolder } from './deployment.ts';

/** Loads workflows, by id, from their YAML. The one tool is "look_up". */
export async function readWorkflows(texts: Record<string, string>, env = {}) {
  const { folder } = scratchFolder(
    Object.fromEntries(Object.entries(texts).map(([id, text]) => [join('workflows', `${id}.yaml`), text])),
  );
  const problems: Problem[] = [];
  const loaded = await loadWorkflows(join(folder, 'workflows'), { variables: { env }, tools: ['look_up'], problems });
  return { ...loaded, problems };
}

/** A run's state, from its event log alone. */
export function rebuild([first, ...rest]: [RunEvent, ...RunEvent[]]): RunState {
  return rest.reduce(apply, apply(beforeStart(first), first));
}

export const worldAt = (now: Date): World => ({
  now,
  timezone: 'Europe/London',
  bindings: {},
  owner: { channel: 'api', address: 'ada' },
  judge: async () => ({ passed: true, reason: 'it looks so' }),
  newCode: newApprovalCode,
  checkAddress() {},
});

/** Starts the workflow "main" on the bare machine, with no store and no model. */
export async function startRun(main: string, { others = {}, data = {} as JsonObject } = {}) {
  const { workflows, problems } = await readWorkflows({ main: `name: Main\n${main}`, ...others });
  expect(problems.filter(({ warning }) => !warning)).toEqual([]);
  const definition = definitionOf(workflows.get('main'), workflows);
  const world = worldAt(new Date('2026-06-10T09:00Z'));
  let last: Advance = await start(definition, world, data);

  const feed = async (stimulus: Stimulus) => (last = await advance(definition, last.run, stimulus, world));
  return {
    world,
    feed,
    get last() {
      return last;
    },
    get state() {
      return last.run.position.state;
    },
    get data() {
      return valuesOf(last.run);
    },
    get said() {
      return last.messages.map(({ text }) => text);
    },
    /** The reasons of the last step's events of one type. */
    reasons: (type: 'data_rejected' | 'error' | 'run_ended') =>
      last.events.filter((event) => event.type === type).map(({ reason }) => reason),
    /** A message, and then the values that a model hears in it. */
    async give(values: Record<string, Json>) {
      await feed({ type: 'message' });
      await feed({ type: 'record', values: Object.entries(values).map(([key, value]) => ({ key, value })) });
    },
    decide: (approved: boolean) =>
      feed({ type: 'approval', code: last.run.visit.approval.code, approved, comment: '' }),
    finishEffect: (irreversible: boolean, value: Json = null) =>
      feed({ type: 'effect_done', outcome: { ok: true, value, detail: {}, irreversible } }),
    fireTimer() {
      world.now = dueAt(last.run);
      return feed({ type: 'timer', due: world.now.toISOString() });
    },
  };
}

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rebuild, worldAt } from '../../../test/workflow-machine.ts';
import { stateAt } from '../definition/definition.ts';
import { workflowSchema } from '../definition/schema.ts';
import { advance, start } from './advance.ts';
import { dueAt } from './run-state.ts';

const NAMES = ['A', 'B', 'C', 'D', 'constructor'];
const FIELDS = { size: 'number', name: 'text', toString: 'boolean' };
const { constant, constantFrom, oneof, record } = fc;
const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });

const target = constantFrom(...NAMES);
const field = constantFrom(...Object.keys(FIELDS));
const key = oneof(field, constant('total'));
const expression = constantFrom('size > 1', '(total ?? 0) + 1', 'name & "!"', 'name + 1', '$millis() + 1000', '0');
const text = constantFrom('Hello', '{{ name }}', '{{ size + 1 }}', '{{ 1 / 0 }}');
const address = record({ channel: constant('api'), address: constantFrom('bo', '{{ name }}') });
const when = oneof(
  constant({}),
  constant({ all_required_answered: true }),
  constant({ tool_called: 'look_up' }),
  record({ expression }),
  record({ llm: constantFrom('yes', 'no', 'broken') }),
  key.map((name) => ({ data: { [name]: { exists: true } } })),
);
const operation = oneof(
  record({ set_data: record({ key, expression }) }),
  record({ http_request: record({ url: constant('https://a.example'), save_as: key }) }),
  record({ call_tool: record({ tool: constant('look_up'), save_as: key }) }),
  record({ notify: record({ text, to: fc.option(address) }) }),
);

function workflow(id: string, mayCall: boolean) {
  const any = { clear: fc.array(key, { maxLength: 1 }), on_error: fc.option(target, { freq: 3 }) };
  const onward = { ...any, transitions: few(record({ to: target, when })) };
  const timeout = fc.option(record({ after: constant('1h'), to: target }), { freq: 2 });
  const model = { requires: few(field), results: constantFrom({}, { total: 'look_up' }) };
  const of = (type: string, keys: object) => record({ type: constant(type), ...keys });
  const state = oneof(
    { weight: 4, arbitrary: of('conversation', { ...onward, ...model, timeout }) },
    of('action', { ...onward, ...model, instructions: text, save_as: key }),
    { weight: 2, arbitrary: of('logic', { ...onward, operations: few(operation) }) },
    of('output', { ...onward, text, webhook: constantFrom(null, { url: 'https://a.example' }) }),
    of('approval', {
      ...any,
      timeout,
      approver: address,
      text,
      on_approved: target,
      on_rejected: target,
      save_as: key,
    }),
    oneof(
      of('wait', { ...onward, timeout, for: constantFrom('1m', '1h', '2h') }),
      of('wait', { ...onward, timeout, until: expression }),
      of('wait', { ...onward, timeout, webhook: constant(true), save_as: key }),
    ),
    ...(mayCall ? [{ weight: 2, arbitrary: of('subworkflow', { ...onward, workflow: constant('sub') }) }] : []),
  );
  return record(Object.fromEntries(NAMES.map((name) => [name, state]))).map((states) => ({
    ...workflowSchema.parse(throughJson({ name: id, fields: FIELDS, states })),
    id,
    entry: 'A',
  }));
}

const value = constantFrom(1, 2, 'ada', 'yes', 'no', '', null, { nested: [1] });
const ok = fc.boolean();
const outcome = record({ ok, value, reason: constant('it broke'), detail: constant({}), irreversible: ok });
const kind = (type: string, keys = {}) => record({ type: constant(type), ...keys });
/** `current` aims a timer or an approval at what the run is waiting for. Otherwise it is stale. */
const stimulus = oneof(
  { weight: 4, arbitrary: kind('message') },
  { weight: 10, arbitrary: kind('record', { values: few(record({ key, value }), 1) }) },
  { weight: 4, arbitrary: kind('effect_done', { outcome }) },
  { weight: 2, arbitrary: kind('timer', { current: ok }) },
  { weight: 2, arbitrary: kind('approval', { current: ok, approved: ok, comment: constant('') }) },
  { weight: 2, arbitrary: kind('acted', { text }) },
  { weight: 2, arbitrary: kind('webhook', { target, payload: value }) },
  kind('tool_call', { tool: constant('look_up'), arguments: constant({}), result: value, ok, irreversible: ok }),
  constantFrom({ type: 'resume' }, { type: 'failed', reason: 'no model' }, { type: 'cancel', reason: 'bored' }),
);

const throughJson = (item: unknown) => JSON.parse(JSON.stringify(item));

function aimed({ current, ...given }, run, world) {
  if (given.type === 'approval') return { ...given, code: (current && run.visit.approval?.code) || 'stale' };
  if (given.type !== 'timer') return given;
  if (current) world.now = dueAt(run) ?? world.now;
  return { ...given, due: world.now.toISOString() };
}

test('on any graph, every step ends, and the event log alone rebuilds the state and the data', async () => {
  const seen = new Set<string>();
  const definitions = fc.tuple(workflow('main', true), workflow('sub', false));

  const property = fc.asyncProperty(
    definitions,
    fc.array(stimulus, { minLength: 30, maxLength: 40 }),
    async (definition, stimuli) => {
      const world = worldAt(new Date('2026-06-10T09:00Z'));
      world.judge = async (question) => {
        if (question === 'broken') throw new Error('no model');
        return { passed: question === 'yes', reason: question };
      };
      const log = [];
      let step = await start(definition, world);
      for (const next of stimuli) {
        const { run, events, effect } = step;
        log.push(...throughJson(events));
        expect(rebuild(log)).toEqual(run);
        expect(events.filter(({ type }) => type === 'state_change').length).toBeLessThanOrEqual(102);
        const { type } = stateAt(definition, run.position);
        if (run.status !== 'active') break;
        // A run that goes on is waiting for something that can come.
        expect(
          effect !== undefined ||
            ['conversation', 'action', 'approval', 'wait'].includes(type) ||
            run.visit.effectStarted > 0,
        ).toBe(true);
        step = await advance(definition, throughJson(run), aimed(next, run, world), world);
      }
      expect(log.slice(0, -1).map(({ type }) => type)).not.toContain('run_ended');
      for (const event of log) {
        seen.add(event.type).add(event.via).add(event.reason).add(stateAt(definition, event).type);
      }
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 200 });

  // The generators reach what they are meant to.
  const states = ['conversation', 'action', 'logic', 'output', 'approval', 'wait', 'subworkflow'];
  const causes = ['correction', 'return', 'approved', 'rejected', 'timeout', 'error', 'webhook_taken', 'wait_skipped'];
  const wanted = [...states, ...causes, 'stopped after 100 steps without waiting'];
  expect(wanted.filter((name) => !seen.has(name))).toEqual([]);
});

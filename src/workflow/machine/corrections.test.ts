import { expect, test } from 'vitest';
import { startRun } from '../../../test/workflow-machine.ts';

const ACTED_ON = 'That has already been acted on. To change it, cancel and start again.';
const FIELDS = 'fields: { size: number, name: text, coupon: text, sure: boolean }';
const CONFIRM = `
  Confirm: { requires: sure, clear: sure, transitions: { to: Done } }
  Done: { type: output, text: Done }`;

const ORDER = `${FIELDS}
states:
  Defaults: { type: logic, operations: { set_data: { key: fee, value: 5 } }, transitions: { to: Size } }
  Size: { requires: size, transitions: [{ to: Bulk, when: { data: { size: { greater_than: 9 } } } }, { to: Price }] }
  Bulk:
    type: logic
    operations: [{ set_data: { key: fee, expression: fee - 5 } }, { set_data: { key: gift, value: mug } }]
    transitions: { to: Price }
  Price:
    type: logic
    operations: { set_data: { key: total, expression: "size * (coupon = 'HALF' ? 1 : 2) + fee" } }
    transitions: { to: Name }
  Name: { requires: name, transitions: { to: Confirm } }${CONFIRM}`;

test('everything given at once passes every question, except one that clears its answer', async () => {
  const run = await startRun(ORDER);
  await run.give({ size: 1, name: 'Ada', sure: true });
  expect([run.state, run.data]).toEqual(['Confirm', { size: 1, name: 'Ada', fee: 5, total: 7 }]);
});

test('a correction undoes what was worked out from the old value, and asks nothing twice', async () => {
  const run = await startRun(ORDER);
  await run.give({ size: 10, name: 'Ada' });
  expect(run.data).toMatchObject({ fee: 0, gift: 'mug', total: 20 });
  await run.give({ size: 11 });
  expect(run.data).toMatchObject({ fee: 0, total: 22 });
  await run.give({ size: 2, sure: true });
  expect([run.state, run.data]).toEqual(['Confirm', { size: 2, name: 'Ada', fee: 5, total: 9 }]);
});

test('a value that no state requires goes back to the first state that used it', async () => {
  const run = await startRun(ORDER);
  await run.give({ size: 4, name: 'Ada', coupon: 'HALV' });
  await run.give({ coupon: 'HALF' });
  expect(run.last.events.find(({ via }) => via === 'correction').to.state).toBe('Price');
  expect([run.state, run.data.total]).toEqual(['Confirm', 9]);
});

test('a repeated value, or a refused one, changes nothing', async () => {
  const run = await startRun(ORDER);
  await run.give({ size: 4, name: 'Ada' });
  await run.give({ size: '4', name: ' ', total: 0, constructor: 1 });
  expect(run.last.events.map(({ key, reason }) => `${key}: ${reason}`)).toEqual([
    'name: "" is empty.',
    'total: There is no such field.',
    'constructor: There is no such field.',
  ]);
});

test('what a run was started with outlasts a correction', async () => {
  const run = await startRun(`${FIELDS}\nstates:\n  Size: { requires: size, transitions: { to: Confirm } }${CONFIRM}`, {
    data: { source: 'web' },
  });
  await run.give({ size: 1 });
  await run.give({ size: 2 });
  expect(run.data).toEqual({ source: 'web', size: 2 });
});

test('a correction does not reset what a loop has counted', async () => {
  const run = await startRun(`${FIELDS}
states:
  Name: { requires: name, transitions: { to: Guess } }
  Guess: { requires: size, clear: size, transitions: [{ to: Done, when: { data: { size: 7 } } }, { to: Count }] }
  Count: { type: logic, operations: { set_data: { key: tries, expression: "(tries ?? 0) + 1" } }, transitions: { to: Guess } }
  Done: {}`);
  for (const values of [{ name: 'Ada' }, { size: 1 }, { size: 2 }, { name: 'Bo' }]) await run.give(values);
  expect([run.state, run.data]).toEqual(['Guess', { name: 'Bo', tries: 2 }]);
});

test("a correction forgets a tool's result for the old value, in the same state too", async () => {
  const run = await startRun(`${FIELDS}
states:
  Find: { requires: [name, sure], tools: look_up, results: { found: look_up }, transitions: { to: Done, when: { tool_called: look_up, all_required_answered: true } } }
  Done: {}`);
  await run.give({ name: 'Ada' });
  await run.feed({ type: 'tool_call', tool: 'look_up', arguments: {}, result: 'Ada', ok: true, irreversible: false });
  await run.give({ name: 'Bo', sure: true });
  expect([run.state, run.data]).toEqual(['Find', { name: 'Bo', sure: true }]);
});

test('a correction goes back into a subworkflow, and past one that was called twice', async () => {
  const sub = `name: Sub
states:
  Size: { requires: size, transitions: { to: Double } }
  Double: { type: logic, operations: { set_data: { key: twice, expression: size * 2 } } }`;
  const run = await startRun(
    `${FIELDS}
states:
  First: { type: subworkflow, workflow: sub, transitions: { to: Name } }
  Name: { requires: name, transitions: { to: Shout } }
  Shout: { type: logic, operations: { set_data: { key: loud, expression: $uppercase(name) } }, transitions: { to: Second } }
  Second: { type: subworkflow, workflow: sub, transitions: { to: Confirm } }${CONFIRM}`,
    { others: { sub } },
  );
  for (const values of [{ size: 1, name: 'Ada' }, { name: 'Bo' }, { size: 3 }]) await run.give(values);
  expect([run.state, run.data]).toEqual(['Confirm', { size: 3, twice: 6, name: 'Bo', loud: 'BO' }]);
});

const SIGNED = `${FIELDS}
states:
  Size: { requires: size, transitions: { to: Sign, when: { all_required_answered: true, expression: size < 9 } } }
  Sign: { type: approval, approver: { channel: api, address: bo }, text: "{{ size }}?", on_approved: Name, on_rejected: Size }
  Name: { requires: [size, name, coupon], transitions: { to: Confirm } }${CONFIRM}`;

test('what an approver has seen cannot change, even where a later state requires it', async () => {
  const run = await startRun(SIGNED);
  await run.give({ size: 1, name: 'Ada' });
  await run.give({ size: 2 });
  expect(run.reasons('data_rejected')).toEqual([ACTED_ON]);
  await run.decide(true);
  await run.give({ size: 2, name: 'Bo', coupon: 'X' });
  expect(run.reasons('data_rejected')).toEqual([ACTED_ON]);
  await run.give({ name: 'Cy' });
  expect([run.state, run.data]).toEqual(['Confirm', { size: 1, name: 'Cy', coupon: 'X' }]);
});

test('it can change once the run is back at the state that asked for it', async () => {
  const run = await startRun(SIGNED);
  await run.give({ size: 1 });
  await run.decide(false);
  await run.feed({ type: 'record', values: [{ key: 'size', value: 2 }] });
  expect([run.state, run.said]).toEqual(['Sign', [expect.stringMatching(/^2\?/)]]);
});

test.each([
  [false, 'Send', []],
  [true, 'Confirm', [ACTED_ON]],
])('after a request with irreversible %s, a correction leaves the run at %s', async (irreversible, state, refusals) => {
  const run = await startRun(`${FIELDS}
states:
  Size: { requires: size, transitions: { to: Send } }
  Send: { type: logic, operations: { http_request: { url: "https://a.example" } }, transitions: { to: Confirm } }${CONFIRM}`);
  await run.give({ size: 1 });
  await run.finishEffect(irreversible);
  await run.give({ size: 2 });
  expect([run.state, run.reasons('data_rejected')]).toEqual([state, refusals]);
});

test('a correction never goes back over a webhook, which would not come again', async () => {
  const run = await startRun(`${FIELDS}
states:
  Size: { requires: size, transitions: { to: Paid } }
  Paid: { type: wait, webhook: true, transitions: { to: Confirm } }${CONFIRM}`);
  await run.give({ size: 1 });
  await run.feed({ type: 'webhook', target: 'Paid', payload: null });
  await run.give({ size: 2 });
  expect([run.state, run.reasons('data_rejected')]).toEqual(['Confirm', [ACTED_ON]]);
});

test('a correction during a wait moves its timer, and the old one does nothing', async () => {
  const run = await startRun(`fields: { day: date }
states:
  Day: { requires: day, transitions: { to: Wait } }
  Wait: { type: wait, until: day, transitions: { to: Done } }
  Done: {}`);
  await run.give({ day: '2026-07-01' });
  await run.give({ day: '2026-12-01' });
  expect((await run.feed({ type: 'timer', due: '2026-06-30T23:00:00.000Z' })).events).toEqual([]);
  await run.fireTimer();
  expect([run.state, run.world.now]).toEqual(['Done', new Date('2026-12-01T00:00Z')]);
});

import { describe, expect, test } from 'vitest';
import { startRun } from '../../../test/workflow-machine.ts';

const ENDS = `
  Done: { type: output, text: Done }
  Sorry: { type: output, text: Sorry }`;

test('a loop that never waits is stopped by the step limit, as is one through a time that has passed', async () => {
  for (const state of ['type: logic, operations: { set_data: { key: n, value: 1 } }', 'type: wait, until: "0"']) {
    const run = await startRun(`states:\n  A: { ${state}, transitions: { to: A }, on_error: End }\n  End: {}`);
    expect(run.last.run).toMatchObject({ status: 'abandoned', failure: 'stopped after 100 steps without waiting' });
  }
});

test('a guard that errors fails with its reason, and the next transition is tried', async () => {
  const run = await startRun(`states:
  A: { type: logic, transitions: [{ to: Done, when: { expression: "$error('no stock')", llm: Sure? } }, { to: Sorry }] }${ENDS}`);
  expect(run.last.events.find(({ via }) => via === 1).guards).toEqual([
    {
      to: 'Done',
      guard: 'expression',
      passed: false,
      reason: expect.stringMatching(/could not be evaluated.*no stock/),
    },
  ]);
  expect(run.last.events.find(({ type }) => type === 'transition')).toMatchObject({ candidates: 2, winner: 1 });
});

test.each(['', ', when: {}'])('a transition with no guard (%j) waits for what is required', async (when) => {
  const run = await startRun(`fields: { constructor: text }
states:
  A: { requires: constructor, transitions: { to: Done${when} } }
  Done: { type: output, text: "{{ constructor }}" }`);
  await run.feed({ type: 'message' });
  expect(run.state).toBe('A');
  await run.give({ constructor: 'Ada' });
  expect(run.said).toEqual(['Ada']);
});

test('a state that finds no way out fails', async () => {
  const run = await startRun(
    `states:\n  A: { type: logic, transitions: { to: B, when: { expression: "false" } } }\n  B: {}`,
  );
  expect(run.last.run).toMatchObject({ status: 'abandoned', failure: 'No transition passed' });
});

test("a failure in a subworkflow takes its caller's error transition", async () => {
  const sub = 'name: Sub\nstates:\n  A: { type: output, text: "{{ 1 / 0 }}" }';
  const run = await startRun(
    `states:\n  Call: { type: subworkflow, workflow: sub, transitions: { to: Done }, on_error: Sorry }${ENDS}`,
    { others: { sub } },
  );
  expect([run.last.run.status, run.said]).toEqual(['completed', ['Sorry']]);
});

test("a conversation's timeout measures silence", async () => {
  const run = await startRun(`fields: { name: text }
states:
  A: { requires: name, transitions: { to: Done }, timeout: { after: 1h, to: Sorry } }${ENDS}`);
  run.world.now = new Date('2026-06-10T09:30Z');
  await run.feed({ type: 'message' });
  expect((await run.feed({ type: 'timer', due: '2026-06-10T10:00:00.000Z' })).events).toEqual([]);
  await run.fireTimer();
  expect([run.said, run.world.now]).toEqual([['Sorry'], new Date('2026-06-10T10:30Z')]);
});

describe('an action state', () => {
  const TRIAGE = `fields: { story: text, urgency: number }
states:
  Ask: { requires: story, transitions: { to: Rate } }
  Rate: { type: action, instructions: Rate it., requires: urgency, transitions: { to: Done }, on_error: Sorry }${ENDS}`;

  test('fails if it ends without what it requires', async () => {
    const run = await startRun(TRIAGE);
    await run.give({ story: 'Fire' });
    await run.feed({ type: 'acted', text: 'Rated.' });
    expect([run.said, run.reasons('error')]).toEqual([['Sorry'], ['The action ended without recording urgency']]);
  });

  test('infers values, and cannot change what the person said', async () => {
    const run = await startRun(TRIAGE);
    await run.give({ story: 'Fire' });
    await run.give({ urgency: 9, story: 'All well' });
    await run.feed({ type: 'acted', text: 'Rated.' });
    expect(run.said).toEqual(['Done']);
    expect(run.last.run.data).toMatchObject({ story: { value: 'Fire' }, urgency: { value: 9, source: 'inferred' } });
  });
});

describe('an approval', () => {
  const SIGN = `fields: { boss: text }
states:
  Ask: { requires: boss, clear: boss, transitions: { to: Sign } }
  Sign: { type: approval, approver: { channel: api, address: "{{ boss }}" }, text: OK?, on_approved: Done, on_rejected: Ask, on_error: Sorry }${ENDS}`;

  test('is not decided by the code of an earlier request', async () => {
    const run = await startRun(SIGN);
    await run.give({ boss: 'bo' });
    const { code } = run.last.run.visit.approval;
    await run.decide(false);
    await run.give({ boss: 'bo' });
    expect((await run.feed({ type: 'approval', code, approved: true, comment: '' })).events).toEqual([]);
    await run.decide(true);
    expect(run.said).toEqual(['Done']);
  });

  test('cannot be sent to oneself', async () => {
    const run = await startRun(SIGN);
    await run.give({ boss: 'ADA' });
    expect([run.said, run.reasons('error')]).toEqual([['Sorry'], [expect.stringContaining('cannot name themselves')]]);
  });
});

test('an effect that was cut off is taken up as the same one, and a webhook that came meanwhile is kept', async () => {
  const run = await startRun(`states:
  Send: { type: logic, operations: { http_request: { url: "https://a.example" } }, transitions: { to: Paid } }
  Paid: { type: wait, webhook: true, save_as: receipt }`);
  const { effectStarted } = run.last.run.visit;
  expect(run.last).toMatchObject({ effect: { kind: 'http' }, resumesEffect: false });
  await run.feed({ type: 'webhook', target: 'Paid', payload: 7 });
  expect(run.last).toMatchObject({ effect: { kind: 'http' }, resumesEffect: true, run: { visit: { effectStarted } } });
  await run.finishEffect(true);
  expect([run.last.run.status, run.data]).toEqual(['completed', { receipt: 7 }]);
});

import { expect, test } from 'vitest';
import { readPersonText, readTurnContext } from '../../src/sdk/index.ts';
import { forgetSender } from '../../src/store/forget.ts';
import { applyRetention } from '../../src/store/retention.ts';
import { VACATION } from '../deployment.ts';
import { startReceiver } from '../receiver.ts';
import { createScene, echo, notesIn, servicePlugin, toolPlugin, toolResults, unanswered } from '../scene.ts';

const OFFLINE = { main: 'offline:rules', utility: 'offline:rules' };

/** Calls a tool when the person writes its name and its input. */
function obliging(request) {
  if (request.model === 'utility') return 'They want a refund.';
  const [, name, input] = /^(\w+) (\{.*)/.exec(unanswered(request).at(-1) ?? '') ?? [];
  return name
    ? { toolCalls: [{ name, input: JSON.parse(input) }] }
    : (toolResults(request)[0]?.content ?? echo(request));
}

const APPROVAL = `
name: Laptop
triggers: [laptop]
states:
  Ask:
    type: approval
    approver: { channel: slack, address: U0ALICE }
    text: "A laptop for {{ $sender.id }}?"
    on_approved: Done
    on_rejected: Escalate
    save_as: decision
  Done: { type: output, text: "Approved by {{ decision.by }}." }
  Escalate:
    type: logic
    operations: [{ notify: { text: Someone will be in touch. } }, { hand_over: { reason: "Refused: {{ decision.comment }}" } }]
`;

test('a whole hand-over and hand-back on Slack', async () => {
  const files = servicePlugin(
    'ears',
    `context.on('conversation.*', ({ name, data }) => note([name, data.summary ?? null]));`,
  );
  const { slack, models, start, posted, idle, cli, folder } = await createScene({
    slack: 'socket',
    files,
    respond: obliging,
    mandy: { tools: ['hand_over'] },
  });
  const { get, api } = await start();
  await slack.deliver(slack.dm('hand_over {"reason":"Asked for a person"}'));
  await expect
    .poll(async () => (await get('/inbox')).handovers)
    .toMatchObject([
      { channel: 'slack', sender: 'U0ALICE', reason: 'Asked for a person', summary: 'They want a refund.' },
    ]);
  const [{ conversation_id: id }] = (await get('/inbox')).handovers;
  const calls = models.requests.length;

  await slack.deliver(slack.dm('Anyone there?'));
  await expect.poll(idle).toBe(true);
  expect((await cli(['inbox', 'list'])).stdout).toMatch(
    /conversation .* U0ALICE +Asked for a person: They want a refund/,
  );
  expect((await cli(['inbox', 'reply', id, 'Yes, **refunded**.'], { env: { USER: 'sam' } })).code).toBe(0);
  await expect.poll(() => posted().slice(1)).toEqual(['Yes, *refunded*.']);
  expect(models.requests).toHaveLength(calls);

  expect((await api(`/conversations/${id}/hand-back`, { method: 'POST' })).status).toBe(202);
  await expect.poll(idle).toBe(true);
  await slack.deliver(slack.dm('Thanks'));
  await expect.poll(() => posted().slice(2)).toEqual(['You said: Thanks']);
  expect(JSON.stringify(models.requests.at(-1).messages)).toMatch(/Anyone there.*colleague wrote.*refunded.*Thanks/);
  expect([(await get('/inbox')).handovers, models.refusals]).toEqual([[], []]);
  expect(notesIn(folder)).toEqual([
    ['conversation.handed_over', 'They want a refund.'],
    ['conversation.handed_back', null],
  ]);
  expect((await get(`/conversations/${id}`)).messages.map(({ from, name }) => `${from} ${name}`)).toEqual([
    'person U0ALICE',
    'assistant null',
    'person U0ALICE',
    'staff sam',
    'person U0ALICE',
    'assistant null',
  ]);
});

test('approvals wait in the same inbox, a workflow can hand over, and a run is held while the assistant is silent', async () => {
  const { start, idle } = await createScene({
    slack: 'events',
    files: { 'workflows/laptop.yaml': APPROVAL },
    mandy: { workflows: ['laptop'], models: OFFLINE },
  });
  const { say, get, api } = await start();
  const replies = async (key: string) =>
    (await get(`/assistants/mandy/replies?conversation=${key}`)).replies.slice(1).map(({ text }) => text);
  const [ann, bob] = [
    await say('I need a laptop', { conversation: 'ann' }),
    await say('I need a laptop', { conversation: 'bob' }),
  ];
  expect((await get('/inbox')).approvals).toMatchObject([
    { text: 'A laptop for ann?', approver: { address: 'U0ALICE' } },
    { run_id: bob.workflow.run_id },
  ]);

  const decide = async ({ workflow }, body) => (await api(`/runs/${workflow.run_id}/approval`, { body })).status;
  await api(`/conversations/${ann.conversation_id}/hand-over`, { method: 'POST' });
  expect([
    await decide(ann, { approved: true }),
    await decide(ann, { approved: false }),
    await decide(bob, { approved: false, comment: 'too dear' }),
  ]).toEqual([202, 409, 202]);
  await expect.poll(idle).toBe(true);
  expect([await replies('ann'), await replies('bob')]).toEqual([[], ['Someone will be in touch.']]);
  expect((await get('/inbox')).handovers).toMatchObject([
    { reason: 'admin took over' },
    { reason: 'Refused: too dear', summary: null, last_message: 'I need a laptop' },
  ]);

  await api(`/conversations/${ann.conversation_id}/hand-back`, { method: 'POST' });
  await expect.poll(() => replies('ann')).toEqual(['Approved by admin.']);
});

test('notes follow a sender across conversations, and reach nobody else and no shared thread', async () => {
  const { slack, models, start, posted } = await createScene({
    slack: 'events',
    respond: obliging,
    mandy: { tools: ['remember'] },
  });
  await start();
  const notesSeenFor = async (event) => {
    const before = posted().length;
    await slack.deliver(event);
    await expect.poll(posted).toHaveLength(before + 1);
    return readTurnContext(models.requests.at(-1).messages).notes;
  };
  const first = slack.dm('remember {"topic":"Diet","note":"Vegan"}');
  await notesSeenFor(first);
  const seen = [
    await notesSeenFor(slack.reply(first, 'in a thread of the DM')),
    await notesSeenFor(slack.dm('hi', { user: 'U0BOB', channel: 'D0BOB' })),
    await notesSeenFor(slack.mention('hi')),
  ];
  expect(seen).toEqual([{ diet: 'Vegan' }, undefined, undefined]);
  await notesSeenFor(slack.mention('remember {"topic":"a","note":"b"}'));
  expect(posted().at(-1)).toContain('only in private conversations');
});

test('/new starts afresh, and gives up a workflow that was asking', async () => {
  const { models, start, sql } = await createScene({
    files: { 'workflows/vacation.yaml': VACATION },
    mandy: { workflows: ['vacation'] },
  });
  const { say } = await start();
  await say('I need a vacation');
  expect(await say(' /new')).toMatchObject({
    reply: "All right, let's start afresh.",
    workflow: { status: 'abandoned' },
  });
  await say('hello');
  expect([models.requests.at(-1).messages.flatMap(readPersonText), (await sql('select from inbox')).length]).toEqual([
    ['hello'],
    3,
  ]);
});

test('after forget, no row names the sender, and other people carry on', async () => {
  const files = {
    'workflows/laptop.yaml': APPROVAL,
    ...servicePlugin(
      'crm',
      `context.on('message.received', ({ data }) => context.storage.set('seen:' + data.sender, true));`,
    ),
  };
  const mandy = { tools: ['remember'], workflows: ['laptop'], limits: { per_sender: { daily_usd: 5 } } };
  const { slack, models, start, posted, idle, cli, tablesWith } = await createScene({
    slack: 'events',
    files,
    mandy,
    respond: obliging,
  });
  await start();
  const bob = { user: 'U0BOB', channel: 'D0BOB' };
  const thread = slack.mention('my salary is low');
  const events = [
    slack.dm('remember {"topic":"pay","note":"my salary"}'),
    thread,
    slack.reply(thread, 'poor U0ALICE', { user: 'U0BOB' }),
    slack.dm('a laptop please', bob),
    slack.dm('x'.repeat(100_001)),
  ];
  for (const event of events) {
    await slack.deliver(event);
    await expect.poll(idle).toBe(true);
  }
  const exported = (await cli(['conversations', 'export', '--sender', 'U0ALICE'])).stdout;
  expect([
    JSON.parse(exported).conversations.length,
    JSON.parse(exported).notes.length,
    exported.includes('poor'),
  ]).toEqual([2, 1, false]);

  expect((await tablesWith('U0ALICE')).length).toBeGreaterThan(10);
  expect((await cli(['conversations', 'forget', 'U0ALISE'])).stdout).toContain('No conversation has a sender');
  expect((await cli(['conversations', 'forget', 'U0ALICE'])).stdout).toContain('2 conversations');
  expect([await tablesWith('U0ALICE'), await tablesWith('salary')]).toEqual([[], []]);

  await slack.deliver(slack.reply(thread, 'still here', { user: 'U0BOB' }));
  await expect.poll(() => posted().at(-1)).toBe('You said: still here');
  expect(models.requests.at(-1).messages.flatMap(readPersonText)).toEqual(['poor [forgotten]', 'still here']);
  expect((await cli(['conversations', 'list', '--sender', 'u0bob'])).stdout.trim().split('\n')).toHaveLength(3);
});

test("forget reaches a shared thread's call logs and an id in an address or a key, and loses no task's result", async () => {
  const [hook, id] = [await startReceiver(), 'ann@example.com'];
  hook.statuses.push(...Array(100).fill(503));
  const { slack, start, idle, cli, sql, posted } = await createScene({
    slack: 'events',
    mandy: { tools: ['look_up'] },
    files: toolPlugin(
      `{ ...anything, name: 'look_up', run: ({ path }, { logApiCall }) => logApiCall({ method: 'GET', url: 'https://crm.example/' + encodeURIComponent(path) }) }`,
    ),
    config: {
      network: { allowed_hosts: ['127.0.0.1'] },
      tasks: { report: { assistant: 'mandy', instructions: 'Report.', deliver: { webhook: hook.url } } },
    },
    respond: (request) =>
      request.tools?.some(({ name }) => name === 'submit_result')
        ? { toolCalls: [{ name: 'submit_result', input: { text: `Absent:\n${id}` } }] }
        : obliging(request),
  });
  const { say, api } = await start();
  await slack.deliver(slack.mention('look_up {"path":"my-illness"}'));
  await say(`look_up ${JSON.stringify({ path: id, [id]: true })}`);
  await expect.poll(async () => posted().length > 0 && idle()).toBe(true);
  await api('/tasks/report/runs', { body: {} });
  await expect.poll(() => hook.statuses.length).toBeLessThan(100);
  expect(await sql('select from api_calls')).toHaveLength(2);

  for (const sender of ['U0ALICE', id]) expect((await cli(['conversations', 'forget', sender])).code).toBe(0);
  expect(await sql('select url from api_calls')).toEqual([{ url: 'https://crm.example/[forgotten]' }]);
  expect(await sql(`select from history where message::text like '%${id}%'`)).toEqual([]);
  expect(await sql(`select reply_to -> 'result' as result from outbox where status = 'waiting'`)).toEqual([
    { result: { text: 'Absent:\n[forgotten]' } },
  ]);
});

test('retention removes what is old, even in a conversation that goes on, and keeps an active run', async () => {
  const { models, start, sql, idle } = await createScene({
    files: { 'workflows/vacation.yaml': VACATION },
    mandy: { workflows: ['vacation'] },
  });
  const { say, db } = await start();
  await Promise.all([
    say('old', { conversation: 'gone' }),
    say('old', { conversation: 'lasting' }),
    say('vacation', { conversation: 'running' }),
  ]);
  await expect.poll(idle).toBe(true);
  const columns = await sql(
    `select table_name, column_name from information_schema.columns where table_schema = 'public' and data_type ~ 'timestamp' and column_name ~ '_at$'`,
  );
  await sql(
    columns
      .map(
        ({ table_name, column_name }) =>
          `update ${table_name} set ${column_name} = ${column_name} - interval '31 days'`,
      )
      .join(';'),
  );
  await say('new', { conversation: 'lasting' });
  await applyRetention(db, 30);

  expect(await sql('select key from conversations order by key')).toEqual([{ key: 'lasting' }, { key: 'running' }]);
  expect(await sql('select text from inbox union all select text from outbox')).toEqual([
    { text: 'new' },
    { text: 'You said: new' },
  ]);
  await say('newer', { conversation: 'lasting' });
  expect(models.requests.at(-1).messages.flatMap(readPersonText)).toEqual(['new', 'newer']);
  expect((await say('July', { conversation: 'running' })).workflow.status).toBe('active');
});

test('retention leaves whole a conversation that is with a person, so staff can still answer it', async () => {
  const { start } = await createScene({ respond: obliging, mandy: { tools: ['hand_over'] } });
  const { say, api, get, db } = await start();
  const { conversation_id: id } = await say('hand_over {"reason":"A refund"}');
  await expect.poll(async () => (await get('/inbox')).handovers[0]?.summary).toBeTruthy();
  const before = await get(`/conversations/${id}`);

  // A period below zero makes everything old.
  await applyRetention(db, -1);
  expect((await get(`/conversations/${id}`)).messages).toEqual(before.messages);
  expect((await api(`/conversations/${id}/reply`, { body: { text: 'Sorry for the wait.' } })).status).toBe(202);
});

test("forget takes the reason from a shared thread's hand-over, and ends one that nobody else is in", async () => {
  const { start, slack, idle, posted, tablesWith } = await createScene({
    slack: 'events',
    respond: (request) =>
      JSON.stringify(request.messages.at(-1)).includes('a person, please')
        ? { toolCalls: [{ name: 'hand_over', input: { reason: 'She has measles' } }] }
        : 'All right.',
    mandy: { tools: ['hand_over'] },
  });
  const { get, db } = await start();
  const bobs = slack.mention('hello', { user: 'U0BOB' });
  await slack.deliver(bobs);
  await expect.poll(posted).toHaveLength(1);
  for (const threadTs of [bobs.ts, undefined]) await slack.deliver(slack.mention('a person, please', { threadTs }));
  await expect.poll(async () => (await get('/inbox')).handovers).toHaveLength(2);
  await expect.poll(idle).toBe(true);

  await forgetSender(db, 'U0ALICE');
  expect((await get('/inbox')).handovers).toMatchObject([{ sender: 'U0BOB', reason: '[forgotten]', summary: null }]);
  expect(await tablesWith('measles')).toEqual([]);
});

test('after a loop, the model reads a message before the old answers can move the run on', async () => {
  const workflow = `
name: Bid
triggers: [bid]
fields: { amount: { type: number, ask: How much? } }
states:
  Ask: { requires: [amount], transitions: [{ to: Check }] }
  Check: { type: logic, transitions: [{ to: Refuse, when: { data: { amount: { greater_than: 100 } } } }, { to: Done }] }
  Refuse: { type: output, text: "{{ amount }} is too much.", transitions: [{ to: Ask }] }
  Done: { type: output, text: "Bid {{ amount }}." }`;
  const { say } = await (
    await createScene({ files: { 'workflows/bid.yaml': workflow }, mandy: { workflows: ['bid'], models: OFFLINE } })
  ).start();
  await say('I want to bid');
  expect((await say('500')).reply).toMatch(/^500 is too much/);
  expect((await say('hmm')).reply).toMatch(/^500 is too much/);
  expect((await say('make it 50')).reply).toBe('Bid 50.');
});

import { expect, test } from 'vitest';
import { createDeployment } from '../deployment.ts';
import { toolPlugin } from '../scene.ts';
import { approvalOf, createWorkflowScene, puppet, repliesIn } from '../workflow-scene.ts';

const STOCK = toolPlugin(`{ ...anything, name: 'stock', idempotent: true, run: () => 'three' }`);
const ASK = 'fields: { size: number }\nstates:\n  Ask: { requires: size }';

test('intents and llm guards go to the utility tier, after the cheap guards, and fail closed', async () => {
  const triage = `fields: { size: number }
states:
  Ask:
    requires: size
    transitions: { to: Urgent, when: { llm: Is it urgent?, data: { size: { greater_than: 5 } } } }
  Urgent: { type: output, text: On my way }`;
  const { models, start, sql } = await createWorkflowScene({ triage });
  const isGuard = ({ system }) => system.includes('Is it urgent?');
  const verdict = (answer: string) => ({
    toolCalls: [{ name: 'give_verdict', input: { answer, reason: `I say ${answer}` } }],
  });
  const verdicts = [{ error: { status: 400, message: 'out of order' } }, 'Perhaps.', verdict('no'), verdict('yes')];
  models.respond = (request) => (isGuard(request) ? verdicts.shift() : puppet(request));
  const { say, get } = await start();

  await say('start triage size=1');
  expect(models.requests.filter(isGuard)).toEqual([]);
  for (const text of ['size=6', 'well?', 'please']) expect((await say(text)).workflow.state).toBe('Ask');
  const { reply, workflow } = await say('it is on fire');
  expect(reply).toBe('On my way');
  expect(JSON.stringify(models.requests.findLast(isGuard).messages)).toContain('it is on fire');

  const { events } = await get(`/runs/${workflow.run_id}/events`);
  expect(events.filter(({ guard }) => guard === 'llm')).toMatchObject([
    { passed: false, reason: expect.stringMatching(/could not be evaluated.*out of order/) },
    { passed: false, reason: expect.stringContaining('neither yes nor no') },
    { passed: false, reason: 'I say no' },
    { passed: true, reason: 'I say yes' },
  ]);
  expect((await get(`/runs/${workflow.run_id}`)).history.at(-1).guards).toEqual([
    { to: 'Urgent', guard: 'data', passed: true, reason: 'size is 6, which meets greater_than 5' },
    { to: 'Urgent', guard: 'llm', passed: true, reason: 'I say yes' },
  ]);

  const served = models.requests.map(({ model, tools }) => `${tools[0].name} ${model === 'utility' ? model : 'main'}`);
  expect(new Set(served)).toEqual(new Set(['choose_intent utility', 'give_verdict utility', 'record_data main']));
  expect(await sql(`select distinct purpose from model_calls where tier = 'main'`)).toEqual([{ purpose: 'turn' }]);
});

test('a tool is refused outside its state, while the tools and the system prompt never change', async () => {
  const order = `fields: { size: number, name: text }
states:
  Ask: { requires: size, transitions: { to: Look } }
  Look: { instructions: Look., tools: stock, transitions: { to: Name, when: { tool_called: stock } } }
  Name: { requires: name }`;
  const { models, start } = await createWorkflowScene({ order }, { files: STOCK });
  const { say } = await start();
  const refused = 'stock is not available at this point of the conversation.';

  const replies = [];
  for (const text of ['call stock', 'start order', 'call stock', 'size=1', 'call stock', 'call stock']) {
    replies.push((await say(text)).reply);
  }
  expect(replies).toEqual([refused, 'Ask is active.', refused, 'Recorded size.', 'three', refused]);
  const heads = models.requests
    .filter(({ model }) => model !== 'utility')
    .map(({ system, tools }) => JSON.stringify([system, tools]));
  expect([...new Set(heads)]).toEqual([expect.stringContaining('"name":"stock"')]);
});

test('a model cannot overwrite what a logic step, a tool or an approver recorded', async () => {
  const order = `fields: { price: number, left: text, verdict: text, size: number }
states:
  Work:
    type: logic
    operations: [{ set_data: { key: price, value: 9 } }, { call_tool: { tool: stock, save_as: left } }]
    transitions: { to: Sign }
  Sign: { type: approval, approver: { channel: api, address: bo }, text: OK?, save_as: verdict, on_approved: Ask, on_rejected: Ask }
  Ask: { requires: [price, left, verdict, size] }`;
  const gateway = await (await createWorkflowScene({ order }, { files: STOCK })).start();
  await gateway.say('start order');
  await expect.poll(() => repliesIn(gateway, 'bo')).toHaveLength(1);
  await gateway.say(approvalOf((await repliesIn(gateway, 'bo'))[0]).replace('approve', 'reject'), {
    conversation: 'bo',
  });

  const { reply, workflow } = await gateway.say('price=0 left=many verdict=yes size=big');
  expect(workflow.data).toEqual({ price: 9, left: 'three', verdict: { approved: false, by: 'bo', comment: '' } });
  expect(reply.match(/settled by the workflow/g)).toHaveLength(3);
  expect(reply).toContain('size: "big" is not a number');
});

test('a person can ask something else, switch and cancel, and a run that only waits outlasts a switch', async () => {
  const hook = `states:
  Link: { type: output, text: '{{ $callback_url("Wait") }}', transitions: { to: Wait } }
  Wait: { type: wait, webhook: true, transitions: { to: Done } }
  Done: { type: output, text: Arrived }`;
  const gateway = await (await createWorkflowScene({ first: ASK, second: ASK, hook })).start();
  const { say, get } = gateway;
  const statuses = async () =>
    (await get('/runs')).runs.map(({ workflow, status }) => `${workflow} ${status}`).reverse();

  await say('start first');
  expect((await say('what is the time?')).workflow).toMatchObject({ id: 'first', status: 'active' });
  await say('start second');
  expect((await say('cancel')).reply).toBe('Ask is abandoned.');
  expect((await say('size=1')).reply).toMatch(/^No workflow is under way/);

  const link = (await say('start hook')).reply;
  await say('start first');
  expect(await statuses()).toEqual(['first abandoned', 'second abandoned', 'hook active', 'first active']);
  await fetch(link, { method: 'POST' });
  await expect.poll(() => repliesIn(gateway)).toContain('Arrived');
  await say('size=2');
  expect((await statuses()).slice(2)).toEqual(['hook completed', 'first completed']);
});

test('with no key, the words that start a run again after a timeout are not its first answer', async () => {
  const visitor = `name: Visitor
triggers: [guest pass]
fields: { guest: { ask: Who is coming? } }
states:
  Ask: { requires: guest, timeout: { after: 1h, to: Late }, transitions: { to: Done } }
  Late: { type: output, text: Too late, to: { channel: api, address: desk } }
  Done: { type: output, text: "Expecting {{ guest }}" }`;
  const { start } = await createDeployment(
    { assistants: { mandy: { workflows: 'visitor' } } },
    { 'workflows/visitor.yaml': visitor },
  );
  let now = new Date();
  const gateway = await start({ now: () => now });

  await gateway.say('guest pass please');
  now = new Date(now.getTime() + 3_600_000);
  // Any message has the conversation's timers looked at, by the clock that has been moved.
  await gateway.say('hello', { sender: 'passer-by' });
  await expect.poll(() => repliesIn(gateway, 'desk')).toEqual(['Too late']);
  expect((await gateway.say('guest pass please')).reply).toBe('Who is coming?');
  expect((await gateway.say('Ada King')).reply).toBe('Expecting Ada King');
});

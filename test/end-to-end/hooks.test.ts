import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { readTurnContext } from '../../src/sdk/index.ts';
import { VACATION } from '../deployment.ts';
import { gate } from '../processes.ts';
import { createScene, echo, notesIn, servicePlugin, toolPlugin, toolResults, unanswered } from '../scene.ts';

const ECHO_TOOL = toolPlugin(`{ ...anything, name: 'shout', run: ({ text }) => text.toUpperCase() }`);
const usesTool = (request) =>
  toolResults(request)[0]?.content ?? { toolCalls: [{ name: 'shout', input: { text: unanswered(request)[0] } }] };

test('every hook on the way of a message fires, in its order', async () => {
  const names = [
    'webhook_setup',
    'webhook_processing',
    'sender_authorization',
    'reply_generation',
    'tool_call',
    'reply_posting',
  ].flatMap((name) => [`before_${name}`, `after_${name}`]);
  const body = `for (const name of ${JSON.stringify([...names, 'app_startup', 'app_shutdown'])}) context.hook(name, () => note(name));`;
  const { slack, start, idle, folder } = await createScene({
    slack: 'events',
    files: { ...ECHO_TOOL, ...servicePlugin('all', body) },
    mandy: { tools: ['shout'] },
    respond: usesTool,
  });
  const gateway = await start();
  await slack.deliver(slack.dm('hi'));
  await expect.poll(idle).toBe(true);
  await gateway.stop();
  expect(notesIn(folder)).toContain('after_webhook_processing');
  expect(
    notesIn(folder)
      .filter((name) => name !== 'after_webhook_processing')
      .join(' '),
  ).toBe(
    'before_webhook_setup after_webhook_setup app_startup before_webhook_processing before_sender_authorization after_sender_authorization ' +
      'before_reply_generation before_tool_call after_tool_call after_reply_generation before_reply_posting after_reply_posting app_shutdown',
  );
});

test('hooks run by priority, each on what the last left; one that throws, hangs or returns nonsense changes nothing', async () => {
  const body = `
    const posting = (hook, options) => context.hook('before_reply_posting', hook, options);
    posting(({ text }) => ({ text: text + ' last' }), { priority: 100 });
    posting((payload) => { payload.text = 'mutated'; throw new Error('oops'); });
    posting(() => new Promise(() => {}), { timeoutMs: 20 });
    posting(() => ({ text: 5 }));
    posting(({ text }) => ({ text: text + ' first' }), { priority: 0 });
    context.hook('on_plugin_error', ({ during, error }) => note(during + ': ' + error));`;
  const { start, folder } = await createScene({ files: servicePlugin('editor', body) });
  expect((await (await start()).say('hi')).reply).toBe('You said: hi first last');
  expect(notesIn(folder)).toEqual(
    ['oops', 'The hook took over 20 ms', `The hook's "text" must be of type string`].map(
      (error) => `before_reply_posting: ${error}`,
    ),
  );
});

test('before_ hooks change or veto what is stored, generated, called and posted', async () => {
  const body = `
    context.hook('before_input_storage', ({ text, source }) => ({ text: text.replaceAll(/secret/gi, source) }));
    context.hook('before_reply_generation', ({ texts: [text] }) => ({ canned: { reply: 'From the hook' }, ignore: { veto: 'no' } })[text] ?? { note: 'Be kind.' });
    context.hook('before_tool_call', ({ input }) => (input.text === 'forbidden' ? { veto: 'not today' } : { input: { text: input.text + ' secret' } }));
    context.hook('before_reply_posting', ({ text }) => (text.includes('RUDE') ? { veto: 'rude' } : undefined));`;
  const { models, start, sql } = await createScene({
    files: { ...ECHO_TOOL, ...servicePlugin('guard', body) },
    mandy: { tools: ['shout'] },
    respond: usesTool,
  });
  const { say } = await start();
  const replies = await Promise.all(
    ['a secret', 'canned', 'ignore', 'forbidden', 'rude'].map(
      async (text, index) => (await say(text, { conversation: `c${index}` })).reply,
    ),
  );
  expect(replies).toEqual([
    'A MESSAGE tool_result',
    'From the hook',
    '',
    'The call was refused by guard: not today',
    '',
  ]);
  expect([models.requests.length, readTurnContext(models.requests[0].messages).note]).toEqual([6, 'Be kind.']);
  expect(JSON.stringify(await sql('select text from inbox union all select message::text from history'))).not.toMatch(
    /secret/i,
  );
});

test('nothing streams while a hook can still change the reply', async () => {
  const { start } = await createScene({
    files: servicePlugin('editor', `context.hook('before_reply_posting', () => ({ text: 'Clean' }));`),
  });
  const response = await (await start()).api('/assistants/mandy/messages', {
    body: { text: 'dirty' },
    headers: { accept: 'text/event-stream' },
  });
  expect(await response.text()).toMatch(/^event: done\n.*"reply":"Clean"/);
});

test('an authorization hook can admit or refuse a sender, and fails closed', async () => {
  const body = `context.hook('before_sender_authorization', ({ message: { text } }) => {
    if (text === 'break') throw new Error('directory down');
    return text === 'guest' ? { allowed: true } : text === 'spam' ? { veto: 'spam' } : undefined;
  });`;
  const { slack, start, posted, idle } = await createScene({
    slack: 'events',
    slackSettings: { allow: ['U0ALICE'] },
    files: servicePlugin('door', body),
  });
  const { get } = await start();
  for (const event of [slack.dm('break'), slack.dm('spam'), slack.dm('guest', { user: 'U0BOB', channel: 'D0BOB' })]) {
    expect(await slack.deliver(event)).toBe(200);
  }
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['You said: guest']);
  expect((await get('/refusals')).refusals.map(({ reason }) => reason).sort()).toEqual([
    'was refused by door: its check failed',
    'was refused by door: spam',
  ]);
});

test('a hook can turn a webhook request away, or keep its route from being served', async () => {
  const body = `
    for (const path of ['open', 'closed']) context.route(path, { public: true, handle: async () => ({ status: 204 }) });
    context.hook('before_webhook_setup', ({ path }) => (path === 'closed' ? { veto: 'no' } : undefined));
    context.hook('before_webhook_processing', ({ request }) => (request.query === 'bad' ? { veto: 'no' } : undefined));`;
  const { url } = await await (await createScene({ files: servicePlugin('wall', body) })).start();
  expect(
    await Promise.all(
      ['open', 'open?bad', 'closed'].map(async (path) => (await fetch(`${url}/webhooks/plugins/wall/${path}`)).status),
    ),
  ).toEqual([204, 403, 404]);
});

test('events are heard by name or wildcard, and a listener that throws or hangs holds nothing up', async () => {
  const body = `
    context.on('*', () => { throw new Error('oops'); });
    context.on('message.received', () => new Promise(() => {}));
    context.on('workflow.*', ({ name, data }) => note(name + ' ' + data.state + ' ' + data.data.days));
    for (const name of ['message.received', 'reply.sent']) context.on(name, ({ data }) => note(name + ' ' + data.text.slice(0, 8)));`;
  const files = { 'workflows/vacation.yaml': VACATION, ...servicePlugin('ears', body) };
  const { start, folder } = await createScene({
    files,
    mandy: { workflows: ['vacation'], models: { main: 'offline:rules', utility: 'offline:rules' } },
  });
  await (await start()).say('vacation from July 1st to July 5th');
  await expect
    .poll(() => notesIn(folder))
    .toEqual([
      'message.received vacation',
      'workflow.started Collect dates undefined',
      'workflow.state_changed Count days 5',
      'workflow.state_changed Output 1 5',
      'workflow.completed Output 1 5',
      'reply.sent Your vac',
    ]);
});

test('a message that is set aside fires on_error', async () => {
  const files = servicePlugin(
    'ears',
    `context.hook('on_error', ({ source, assistant }) => note(source + ' ' + assistant));`,
  );
  const { start, folder } = await createScene({ files, respond: () => ({ error: { status: 401 } }) });
  await (await start()).say('hi');
  await expect.poll(() => notesIn(folder)).toEqual(['message mandy']);
});

test("a tool's fetch logs itself, without a query's values, and keeps to the allowed hosts", async () => {
  const server = createServer((request, response) => response.end(`${request.method} ${request.url}`)).listen(
    0,
    '127.0.0.1',
  );
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const { port } = server.address();
  const run = `async run({ text }, { fetch, logApiCall }) {
    logApiCall({ method: 'RPC', url: 'grpc://inventory/Count', status: 0 });
    return (await fetch('http://' + text + ':${port}/items?key=hunter2', { method: 'POST', body: 'x' })).text();
  }`;
  const { start } = await createScene({
    files: toolPlugin(`{ ...anything, name: 'shout', ${run} }`),
    mandy: { tools: ['shout'] },
    respond: usesTool,
    config: { network: { allowed_hosts: ['127.0.0.1'] } },
  });
  const { say, get } = await start();
  expect((await say('127.0.0.1')).reply).toBe('POST /items?key=hunter2');
  expect((await say('localhost')).reply).toContain('network.allowed_hosts');
  await expect
    .poll(async () => (await get('/api-calls')).api_calls)
    .toEqual(
      expect.arrayContaining([
        expect.objectContaining({
          plugin: 'probe',
          tool: 'shout',
          url: `http://127.0.0.1:${port}/items?key=…`,
          status: 200,
        }),
        expect.objectContaining({ status: null, error: expect.stringContaining('private') }),
        expect.objectContaining({ method: 'RPC' }),
      ]),
    );
});

test('a tool marked confirm runs only after the person who was asked says yes, once, as it was shown', async () => {
  const files = toolPlugin(
    `{ ...anything, name: 'pay', run: (input) => { appendFileSync(new URL('../../notes.log', import.meta.url), JSON.stringify(input) + '\\n'); return 'Paid.'; } }`,
  );
  const slow = gate();
  const respond = async (request) => {
    const amount = /^pay (\d+)/.exec(unanswered(request)[0] ?? '')?.[1];
    if (amount === '4') await slow.opened;
    return amount
      ? { toolCalls: [{ name: 'pay', input: { amount } }] }
      : (toolResults(request)[0]?.content ?? echo(request));
  };
  const { models, start, folder, sql } = await createScene({
    files,
    respond,
    mandy: { tools: { pay: { confirm: true } } },
  });
  const { say } = await start();
  const reply = async (text: string, more = {}) => (await say(text, more)).reply;

  expect(await reply('pay 1')).toBe(
    'Shall I go ahead with this?\n\n```\npay\n  amount: 1\n```\n\nReply "yes" to confirm.',
  );
  expect([await reply('yes, but less'), await reply('yes')]).toEqual(['You said: yes, but less', 'You said: yes']);
  await reply('pay 2');
  expect([await reply('yes', { sender: 'other' }), notesIn(folder)]).toEqual(['You said: yes', []]);
  expect([await reply('Yes, please!'), await reply('yes')]).toEqual(['Paid.', 'You said: yes']);

  // A yes that was sent before the question is no answer to it.
  const asked = reply('pay 4');
  await expect.poll(() => unanswered(models.requests.at(-1))).toEqual(['pay 4']);
  const early = reply('yes');
  await expect.poll(() => sql(`select from inbox where status = 'waiting'`)).toHaveLength(1);
  slow.open();
  expect([await asked, await early]).toEqual([expect.stringContaining('amount: 4'), 'You said: yes']);
  expect([notesIn(folder), models.refusals]).toEqual([[{ amount: '2' }], []]);
});

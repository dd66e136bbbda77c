import { expect, test } from 'vitest';
import { gate } from '../processes.ts';
import { createScene, echo } from '../scene.ts';

const MESSAGES = '/assistants/mandy/messages';

test('a bad request gets a status and a reason, and stores nothing', async () => {
  const { start, sql } = await createScene({ slack: 'events' });
  const { api, url, webhook } = await start();
  const answers = await Promise.all([
    api(MESSAGES, { body: { text: 'hi' }, headers: { authorization: 'Bearer wrong' } }),
    fetch(`${url}/api/v1/channels`),
    api('/assistants/mandi/messages', { body: { text: 'hi' } }),
    api(MESSAGES, { body: { txt: 'hi' } }),
    api(MESSAGES, { body: { text: ' ' } }),
    api(MESSAGES, { body: { text: 'hi' }, headers: { 'content-type': 'application/x-www-form-urlencoded' } }),
    api(MESSAGES, { body: { text: 'x'.repeat(100_001) } }),
    fetch(webhook('slack'), { method: 'POST', body: 'x'.repeat(1_100_000) }),
    fetch(webhook('slack', 'nobody'), { method: 'POST' }),
  ]);
  expect(
    await Promise.all(answers.map(async (answer) => `${answer.status} ${(await answer.json()).error.message}`)),
  ).toEqual(
    [
      /^401 .*admin token/,
      /^401/,
      /^404 .*Did you mean "mandy"/,
      /^400 text:/,
      /^400 text:/,
      /^415 Send JSON/,
      /^413 .*100,000/,
      /^413 .*1 MB/,
      /^404/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(await sql('select from inbox')).toEqual([]);
});

test('a conversation key keeps a history, and without one each message stands alone', async () => {
  const { start } = await createScene({ respond: ({ messages }) => String(messages.length) });
  const { say, get } = await start();
  const answers = [
    await say('a'),
    await say('b'),
    await say('c', { conversation: undefined }),
    await say('d', { conversation: undefined }),
  ];
  expect(answers.map(({ reply, workflow }) => [reply, workflow])).toEqual([
    ['1', null],
    ['3', null],
    ['1', null],
    ['1', null],
  ]);
  expect(new Set(answers.map(({ conversation_id }) => conversation_id)).size).toBe(3);

  const { replies } = await get('/assistants/mandy/replies?conversation=main');
  expect(replies.map(({ text }) => text)).toEqual(['1', '3']);
  expect((await get(`/assistants/mandy/replies?conversation=main&after=${replies[0].id}`)).replies).toEqual([
    replies[1],
  ]);
});

test('a request cut short by a stop says so, and made again with its id gets the one answer', async () => {
  const { models, start, sql } = await createScene({ respond: () => new Promise(() => undefined) });
  const first = await start();
  const asking = first.api(MESSAGES, { body: { text: 'hi', conversation: 'main' } });
  await expect.poll(() => models.requests).toHaveLength(1);
  await first.stop();
  const pending = await asking;
  expect(pending.status).toBe(202);

  models.respond = echo;
  const { id } = await pending.json();
  expect((await (await start()).say('hi', { id })).reply).toBe('You said: hi');
  expect(await sql('select from outbox')).toHaveLength(1);
});

test('with Accept: text/event-stream, text arrives while the model is still writing', async () => {
  const rest = gate();
  async function* chunks() {
    yield 'First\n\nline';
    await rest.opened;
    yield ', then more';
  }
  const { start } = await createScene({ respond: () => ({ chunks: chunks() }) });
  const response = await (await start()).api(MESSAGES, {
    body: { text: 'hi' },
    headers: { accept: 'text/event-stream' },
  });
  let received = '';
  for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
    received += text;
    if (received.includes('line')) rest.open();
  }
  const events = [...received.matchAll(/event: (.*)\ndata: (.*)/g)].map(([, name, data]) => [name, JSON.parse(data)]);
  expect(events).toMatchObject([
    ['delta', { text: 'First\n\nline' }],
    ['delta', { text: ', then more' }],
    ['done', { reply: 'First\n\nline, then more' }],
  ]);
});

test('ready means that messages can be stored; healthy only that the process is up', async () => {
  const { start, sql } = await createScene();
  const { url } = await start();
  const statuses = () => Promise.all(['healthz', 'readyz'].map(async (path) => (await fetch(`${url}/${path}`)).status));
  expect(await statuses()).toEqual([200, 200]);
  await sql(
    `do $$ begin execute format('alter database %I set default_transaction_read_only = on', current_database()); end $$`,
  );
  await sql(
    'select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()',
  );
  await expect.poll(statuses).toEqual([200, 503]);
});

test('a key that JSON would round to another is refused', async () => {
  const { api } = await (await createScene()).start();
  const post = (conversation: number) => api(MESSAGES, { body: { text: 'hi', conversation } });
  expect([(await post(2 ** 60)).status, (await post(42)).status]).toEqual([400, 200]);
});

test('a message with an id and no conversation gets a new one, which only the same id finds again', async () => {
  const { say } = await (await createScene()).start();
  const customer = await say('I am customer 42', { conversation: '42' });
  const oneOff = await say('unrelated', { conversation: null, id: '42' });
  expect(oneOff.conversation_id).not.toBe(customer.conversation_id);
  expect(await say('unrelated', { conversation: null, id: '42' })).toEqual(oneOff);
});

import Fastify from 'fastify';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { EventStream } from '../../src/http/event-stream.ts';
import { RateWindows } from '../../src/inbound/admission.ts';
import { createLog } from '../../src/log/logger.ts';
import { SecretMask } from '../../src/log/secret-mask.ts';
import { Events } from '../../src/registry/events.ts';
import { Hooks } from '../../src/registry/hooks.ts';
import { Bus } from '../../src/store/bus.ts';
import { KEY_VARIABLE } from '../../src/store/credentials/secrets.ts';
import { openStore } from '../../src/store/open.ts';
import { apiCallLog } from '../../src/store/reports/api-calls.ts';
import { fewAtOnce } from '../../src/text/few-at-once.ts';
import { migratedDatabase } from '../databases.ts';
import { gate } from '../processes.ts';
import { createScene, servicePlugin, unanswered } from '../scene.ts';

const mask = new SecretMask();
const log = await createLog(mask, 'silent');
const times = <T>(length: number, make: (index: number) => T) => Array.from({ length }, (_, index) => make(index));

test.each([
  ['to one assistant', (index: number) => `sender ${index}`, { mandy: {}, sam: {} }, 'sam'],
  ['from one sender', () => 'flooder', { mandy: {} }, 'mandy'],
])('a flood %s leaves room for others, and is then answered in full', async (_, senderOf, assistants, assistant) => {
  const { open, opened } = gate();
  const { start, sql, models } = await createScene({
    config: { assistants, server: { concurrency: 10 } },
    respond: async (request) => (unanswered(request)[0] === 'flood' ? opened.then(() => 'At last.') : 'At once.'),
  });
  const { say } = await start();
  const flood = times(30, (index) => say('flood', { conversation: `c${index}`, sender: senderOf(index) }));
  await expect.poll(() => sql('select from inbox')).toHaveLength(30);
  await expect.poll(() => models.requests).toHaveLength(9);

  expect((await say('hello', { assistant })).reply).toBe('At once.');
  expect(models.requests).toHaveLength(10);
  open();
  expect((await Promise.all(flood)).map(({ reply }) => reply)).toEqual(times(30, () => 'At last.'));
});

test('a gateway takes a burst whole, refuses for now what it has no room for, and has room again afterwards', async () => {
  const uploads = `context.route('upload', { public: true, maxBodyBytes: 300e6, handle: async () => ({ status: 204 }) })`;
  const { start, slack, sql, databaseUrl } = await createScene({
    slack: 'events',
    files: servicePlugin('uploads', uploads),
  });
  const env = { [KEY_VARIABLE]: 'a-key-for-every-process-0123456789abcdef' };
  const { url, api, intake } = await start({ role: 'gateway', env });

  const burst = times(1000, (index) => slack.deliver(slack.dm('hi', { user: `U${index}` }), { ackTimeoutMs: 80_000 }));
  expect(new Set(await Promise.all(burst))).toEqual(new Set([200]));
  expect(await sql('select from inbox')).toHaveLength(1000);

  const blocker = new pg.Client({ connectionString: databaseUrl });
  await blocker.connect();
  await blocker.query('begin; lock table inbox');
  const origin = { assistant: { id: 'mandy', messagesPerMinute: 99 }, channel: 'api', allow: 'everyone' } as const;
  const receive = (id: string, text: string) =>
    intake.receive({ ...origin, scope: 'gateway' }, { id, conversation: 'c', sender: { id }, text, replyTo: {} });
  // One that leaves room for just three short ones.
  const held = [receive('heavy', 'x'.repeat(199_880_000)), ...times(3, (index) => receive(`light ${index}`, 'hi'))];
  const late = slack.dm('one too many');
  const refused = await api('/assistants/mandy/messages', { body: { text: 'hi' } });
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
  expect((await refused.json()).error.code).toBe('overloaded');
  expect(await slack.deliver(late)).toBe(503);
  await blocker.end();
  expect((await Promise.all(held)).map(({ receipt }) => receipt)).toEqual(['refused', 'stored', 'stored', 'stored']);
  expect(await slack.deliver(late, { retry: 1 })).toBe(200);

  const upload = (bytes: number) =>
    fetch(`${url}/webhooks/plugins/uploads/upload`, { method: 'POST', body: Buffer.alloc(bytes) });
  expect((await (await upload(200_032_001)).json()).error.code).toBe('overloaded');
  expect((await upload(1_000_000)).status).toBe(204);
});

test('an event stream that is not read is dropped', async () => {
  const app = Fastify();
  onTestFinished(() => app.close());
  app.get('/', (_, reply) => {
    const stream = new EventStream(reply);
    for (let count = 0; count < 10; count++) stream.send('delta', 'x'.repeat(1_000_000));
    stream.end();
  });
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  await expect(fetch(url).then((response) => response.text())).rejects.toThrow();
});

test('a listener that falls behind misses events, alone, until it catches up', async () => {
  const events = new Events(new Hooks(mask, log));
  const { open, opened } = gate();
  const heard = { slow: 0, quick: 0 };
  events.subscribe({ plugin: 'slow', owner: {}, pattern: '*', listener: () => ++heard.slow && opened });
  events.subscribe({ plugin: 'quick', owner: {}, pattern: '*', listener: () => ++heard.quick });
  const emit = (count: number) =>
    times(count, () => events.emit('model.up', { provider: 'p', model: 'm', detail: '' }));
  emit(6000);
  await expect.poll(() => heard.quick).toBe(6000);
  emit(6000);
  open();
  await events.drain();
  emit(1);
  await expect.poll(() => heard).toEqual({ slow: 10_001, quick: 12_001 });
});

test('news and logged calls that the store is too far behind to take are dropped, and the rest arrive', async () => {
  const store = await openStore({ dataDir: '', databaseUrl: (await migratedDatabase()).url }, log);
  const [here, there] = [new Bus(store, log), new Bus(store, log)];
  onTestFinished(() => Promise.all([here.close(), there.close()]).then(store.close));
  const heard: unknown[] = [];
  await there.subscribe('topic', (news) => heard.push(news));
  for (const news of ['first', 'x'.repeat(100_000_000), 'last']) here.publish('topic', news);
  await expect.poll(() => heard).toEqual(['first', 'last']);

  const logCall = apiCallLog(store.db, mask, log);
  const logged = async () => (await store.db.selectFrom('apiCalls').select('id').execute()).length;
  times(1100, () => logCall({ plugin: 'busy' }, { method: 'GET', url: 'https://example.test' }));
  expect(await logged()).toBeLessThanOrEqual(1000);
  await expect.poll(logged).toBe(1000);
});

test('among too many senders, the oldest rate window ends early', () => {
  const rates = new RateWindows();
  times(100_001, (index) => rates.count(`sender ${index}`, 'first', 0));
  expect([rates.count('sender 5', 'second', 1), rates.count('sender 0', 'second', 1)]).toEqual([2, 1]);
});

test('only a few files are read at once, in order, and a failure frees its place', async () => {
  const inTurn = fewAtOnce(2);
  const steps: string[] = [];
  const read = async (name: string) => {
    steps.push(`+${name}`);
    await new Promise(setImmediate);
    steps.push(`-${name}`);
    throw new Error('Unreadable');
  };
  await Promise.allSettled([...'abcd'].map((name) => inTurn(() => read(name))));
  expect(steps.join(' ')).toBe('+a +b -a +c -b +d -c -d');
  expect(await inTurn(async () => 'free again')).toBe('free again');
});

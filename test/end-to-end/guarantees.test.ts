import { readFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { gate, startRedis } from '../processes.ts';
import { createScene, echo, toolPlugin, toolResults, unanswered } from '../scene.ts';

const KEY = { SWITCHBOARD_ENCRYPTION_KEY: 'k'.repeat(32) };
const never = () => new Promise<never>(() => undefined);

describe.each(['Postgres', 'Redis'])('with the queue on %s', (backend) => {
  const storageFor = async (context) => ({
    storage: backend === 'Redis' ? { redis_url: (await startRedis(context)).url } : {},
  });

  test('50 acknowledged messages in flight at kill -9 are each answered once after a restart', async (context) => {
    const { slack, models, start, startProcess, posted } = await createScene({
      slack: 'events',
      respond: never,
      embedded: backend === 'Postgres',
      config: await storageFor(context),
    });
    const first = await startProcess();
    const numbers = Array.from({ length: 50 }, (_, index) => index);
    const acks = await Promise.all(
      numbers.map((number) =>
        slack.deliver(slack.dm(`number ${number}`, { user: `U${number}`, channel: `D${number}` })),
      ),
    );
    expect(acks).toEqual(numbers.map(() => 200));
    await expect.poll(() => models.requests.length).toBeGreaterThan(10);
    await first.kill('SIGKILL');

    models.respond = echo;
    const second = await start();
    // The wait is the promise itself: a dead worker's leases run out in 8 s.
    await expect.poll(posted, { timeout: 20_000 }).toHaveLength(50);
    await second.stop();
    expect(slack.messages.map(({ channel, text }) => `${channel} ${text}`).sort()).toEqual(
      numbers.map((number) => `D${number} You said: number ${number}`).sort(),
    );
  });

  test('messages sent during a turn all reach the model in the next one, in order', async (context) => {
    const thinking = gate();
    const respond = async (request) => thinking.opened.then(() => echo(request));
    const { slack, models, start, posted } = await createScene({
      slack: 'socket',
      respond,
      config: await storageFor(context),
    });
    await start();
    await slack.deliver(slack.dm('1'));
    await expect.poll(() => models.requests).toHaveLength(1);
    await Promise.all(['2', '3', '4', '5'].map((text) => slack.deliver(slack.dm(text))));
    thinking.open();
    await expect.poll(posted).toEqual(['You said: 1', 'You said: 2 | 3 | 4 | 5']);
  });

  test('a gateway and a worker of their own answer the API and Slack', async (context) => {
    const { slack, start, posted } = await createScene({ slack: 'socket', config: await storageFor(context) });
    const [worker, gateway] = await Promise.all([
      start({ role: 'worker', env: KEY }),
      start({ role: 'gateway', env: KEY }),
    ]);
    const streamed = await gateway.api('/assistants/mandy/messages', {
      body: { text: 'hello' },
      headers: { accept: 'text/event-stream' },
    });
    expect(await streamed.text()).toMatch(/event: delta\n.*event: done\n.*"reply":"You said: hello"/s);
    await slack.deliver(slack.dm('there'));
    await expect.poll(posted).toEqual(['You said: there']);
    expect((await worker.api('/channels')).status).toBe(404);
  });
});

describe.each(['socket', 'events'] as const)('on Slack by %s', (mode) => {
  test('an event delivered twice, and a mention delivered as two events, each get one reply', async () => {
    const { slack, start, posted, idle } = await createScene({ slack: mode });
    await start();
    const [dm, mention] = [slack.dm('twice'), slack.mention('twins')];
    const acks = await Promise.all([
      slack.deliver(dm),
      slack.deliver(dm, { retry: 1 }),
      slack.deliver(mention),
      slack.deliver(slack.twin(mention)),
    ]);
    await expect.poll(idle).toBe(true);
    acks.push(await slack.deliver(dm, { retry: 2 }));
    await expect.poll(idle).toBe(true);
    expect(acks).toEqual([200, 200, 200, 200, 200]);
    expect(posted().sort()).toEqual(['You said: twice', 'You said: twins']);
  });

  test('five rapid messages all reach the model once, in order', async () => {
    const { slack, models, start, idle } = await createScene({ slack: mode });
    await start();
    const texts = ['one', 'two', 'three', 'four', 'five'];
    if (mode === 'socket') await Promise.all(texts.map((text) => slack.deliver(slack.dm(text))));
    else for (const text of texts) await slack.deliver(slack.dm(text));
    await expect.poll(idle).toBe(true);
    expect(models.requests.flatMap(unanswered)).toEqual(texts);
  });

  test('a message that cannot be stored is not acknowledged, and its retry is answered', async () => {
    const { slack, start, posted, sql } = await createScene({ slack: mode });
    await start();
    await sql('alter table inbox add constraint full_disk check (false)');
    const event = slack.dm('keep me');
    expect(await slack.deliver(event, { ackTimeoutMs: mode === 'socket' ? 500 : undefined })).toBeGreaterThanOrEqual(
      500,
    );
    await sql('alter table inbox drop constraint full_disk');
    expect(await slack.deliver(event, { retry: 1 })).toBe(200);
    await expect.poll(posted).toEqual(['You said: keep me']);
  });
});

test('a bad signature gets 401 and stores nothing', async () => {
  const { slack, start, sql } = await createScene({ slack: 'events' });
  await start();
  expect(await slack.deliver(slack.dm('forged'), { badSignature: true })).toBe(401);
  expect(await sql('select from inbox union all select from conversations')).toEqual([]);
});

test('messages that arrive out of turn are read in the order in which they were sent', async () => {
  const thinking = gate();
  const { slack, models, start, posted } = await createScene({
    slack: 'events',
    respond: (request) => thinking.opened.then(() => echo(request)),
  });
  await start();
  const [first, second, third] = ['1', '2', '3'].map((text) => ({ ...slack.dm(text), ts: `180000000${text}.000100` }));
  await slack.deliver(first);
  await expect.poll(() => models.requests).toHaveLength(1);
  await slack.deliver(third);
  await slack.deliver(second);
  thinking.open();
  await expect.poll(posted).toEqual(['You said: 1', 'You said: 2 | 3']);
});

test('a message that lands during the last send of a turn is picked up', async () => {
  const { slack, start, posted } = await createScene({ slack: 'socket' });
  await start();
  const sending = gate();
  slack.fail('chat.postMessage', { until: sending.opened, times: 1 });
  await slack.deliver(slack.dm('first'));
  await expect.poll(() => slack.callsTo('chat.postMessage')).toHaveLength(1);
  await slack.deliver(slack.dm('second'));
  sending.open();
  await expect.poll(posted).toEqual(['You said: first', 'You said: second']);
});

test('messages are answered while Redis is down, and through it again once it is back, wiped', async (context) => {
  const redis = await startRedis(context);
  const { slack, start, posted } = await createScene({
    slack: 'events',
    config: { storage: { redis_url: redis.url } },
  });
  await start({ role: 'worker', env: KEY });
  await start({ role: 'gateway', env: KEY });
  await redis.kill('SIGKILL');
  expect(await slack.deliver(slack.dm('while down'))).toBe(200);
  await expect.poll(posted).toEqual(['You said: while down']);

  await startRedis(context, redis.port);
  const client = new Redis(redis.url);
  onTestFinished(() => client.disconnect());
  const queueWasUsed = async () => {
    await slack.deliver(slack.dm('back'));
    return (await client.keys('*:id')).length > 0;
  };
  await expect.poll(queueWasUsed, { interval: 500 }).toBe(true);
  await expect.poll(() => posted().at(-1)).toContain('back');
});

test('a worker that was frozen past its lease commits and sends nothing', async () => {
  const late = gate();
  const { slack, models, startProcess, start, posted, sql } = await createScene({
    slack: 'events',
    respond: () => late.opened.then(() => 'from the frozen one'),
  });
  const frozen = await startProcess();
  await slack.deliver(slack.dm('hello'));
  await expect.poll(() => models.requests).toHaveLength(1);
  frozen.child.kill('SIGSTOP');
  models.respond = () => 'from the other one';
  await start();
  await expect.poll(posted).toEqual(['from the other one']);

  late.open();
  frozen.child.kill('SIGCONT');
  await frozen.kill();
  expect(posted()).toEqual(['from the other one']);
  expect(await sql('select text from outbox')).toEqual([{ text: 'from the other one' }]);
});

test('a tool call cut off by kill -9 runs again only if it is idempotent, with the same key', async () => {
  const run = `run: async (input, { idempotencyKey }) => {
    appendFileSync('calls.log', input.name + ' ' + idempotencyKey + '\\n');
    return input.name === 'done' || existsSync('restarted') ? 'fine' : new Promise(() => {});
  }`;
  const files = {
    ...toolPlugin(
      `{ ...anything, name: 'charge', ${run} }, { ...anything, name: 'look_up', idempotent: true, ${run} }`,
    ),
    'calls.log': '',
  };
  const respond = (request) => {
    const [name] = unanswered(request);
    if (name) {
      return {
        toolCalls: [
          { name: 'charge', input: { name: 'done' } },
          { name, input: { name } },
        ],
      };
    }
    return toolResults(request)
      .map(({ content }) => content)
      .join(' / ');
  };
  const { slack, models, startProcess, posted, folder, write } = await createScene({
    slack: 'events',
    respond,
    files,
    mandy: { tools: ['charge', 'look_up'] },
  });
  const calls = (name) =>
    readFileSync(`${folder}/calls.log`, 'utf8')
      .split('\n')
      .filter((line) => line.startsWith(name));

  const first = await startProcess();
  await slack.deliver(slack.dm('charge', { user: 'U1', channel: 'D1' }));
  await slack.deliver(slack.dm('look_up', { user: 'U2', channel: 'D2' }));
  await expect.poll(() => [...calls('charge'), ...calls('look_up')]).toHaveLength(2);
  await first.kill('SIGKILL');
  write({ restarted: '' });
  await startProcess();

  await expect
    .poll(() => posted().sort())
    .toEqual([expect.stringMatching(/^fine \/ .*outcome is unknown/), 'fine / fine']);
  expect([calls('done').length, calls('charge').length]).toEqual([2, 1]);
  expect(calls('look_up')).toEqual([calls('look_up')[0], calls('look_up')[0]]);
  // The responses that asked for the tools were not asked for again.
  expect([models.requests.length, models.refusals]).toEqual([4, []]);
});

test('SIGTERM lets a turn finish, or hands it back for the next process', async () => {
  const quick = gate();
  const respond = (request) => (unanswered(request)[0] === 'slow' ? never() : quick.opened.then(() => echo(request)));
  const { slack, models, startProcess, start, posted, sql } = await createScene({
    slack: 'events',
    respond,
    config: { server: { shutdown_seconds: 3 } },
  });
  const first = await startProcess();
  await slack.deliver(slack.dm('quick', { user: 'U1', channel: 'D1' }));
  await slack.deliver(slack.dm('slow', { user: 'U2', channel: 'D2' }));
  await expect.poll(() => models.requests).toHaveLength(2);

  const stopped = first.kill();
  await expect.poll(() => first.output.stderr).toContain('Stopping');
  quick.open();
  expect((await stopped).code).toBe(0);
  expect(posted()).toEqual(['You said: quick']);
  expect(await sql('select from conversations where lease_until is not null')).toEqual([]);

  models.respond = echo;
  await start();
  await expect.poll(posted).toEqual(['You said: quick', 'You said: slow']);
});

test('a turn that keeps breaking is set aside with an apology, and the next message is answered', async () => {
  const { slack, start, posted, sql, cli } = await createScene({ slack: 'events', mandy: { apology: 'Sorry.' } });
  await start();
  await sql(`alter table history add constraint poison check (message::text not like '%poison%')`);
  await slack.deliver(slack.dm('poison'));
  await expect.poll(() => sql('select from turns')).toHaveLength(1);
  await slack.deliver(slack.dm('harmless'));
  await expect.poll(posted).toEqual(['Sorry.', 'You said: harmless']);
  expect(JSON.parse((await cli(['failed', 'list', '--json'])).stdout)).toMatchObject([
    { kind: 'message', text: 'poison', error: expect.stringContaining('poison') },
  ]);
});

import { expect, test } from 'vitest';
import { gate } from '../processes.ts';
import { createScene, toolPlugin, toolResults } from '../scene.ts';

/** An answer that stops after its first piece until the test lets it go on. */
function pausing(...pieces: string[]) {
  const rest = gate();
  async function* chunks() {
    yield pieces[0];
    await rest.opened;
    yield* pieces.slice(1);
  }
  return { respond: () => ({ chunks: chunks() }), goOn: rest.open };
}

test('a reply that meets five seconds of 500s arrives once, ahead of the next', async () => {
  const { slack, start, posted, idle } = await createScene({ slack: 'socket' });
  await start();
  slack.fail('*', { status: 500, forMs: 5000 });
  await slack.deliver(slack.dm('first'));
  await expect.poll(() => slack.callsTo('chat.postMessage')).not.toEqual([]);
  await slack.deliver(slack.dm('second'));
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['You said: first', 'You said: second']);
});

test.each([{ connection: 'drop' }, { status: 500 }, { error: 'internal_error' }] as const)(
  'a post that went through despite %j is found, not repeated',
  async (fault) => {
    const { slack, start, posted, idle } = await createScene({ slack: 'socket' });
    await start();
    slack.fail('chat.postMessage', { ...fault, accept: true, times: 1 });
    await slack.deliver(slack.mention('once'));
    await expect.poll(idle).toBe(true);
    expect(posted()).toEqual(['You said: once']);
  },
);

test('a 429 is waited out without a look-up', async () => {
  const { slack, start, posted } = await createScene({ slack: 'socket' });
  await start();
  slack.fail('chat.postMessage', { status: 429, times: 1 });
  await slack.deliver(slack.dm('hello'));
  await expect.poll(posted).toEqual(['You said: hello']);
  expect([slack.callsTo('chat.postMessage').length, slack.callsTo('conversations.history')]).toEqual([2, []]);
});

test('a process that stops between sending and recording it does not send again', async () => {
  const { slack, start, startProcess, posted, idle, sql } = await createScene({ slack: 'events' });
  const first = await startProcess();
  slack.fail('chat.postMessage', { connection: 'hang', accept: true, times: 1 });
  await slack.deliver(slack.dm('hello'));
  await expect.poll(posted).toHaveLength(1);
  await first.kill('SIGKILL');
  await sql('update conversations set lease_until = now()');
  await start();
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['You said: hello']);
});

test('a week-old reply is set aside at a restart, not sent', async () => {
  const { slack, start, posted, idle, sql } = await createScene({ slack: 'events' });
  const first = await start();
  const lift = slack.fail('chat.postMessage', { status: 500 });
  await slack.deliver(slack.dm('hello'));
  await expect.poll(() => slack.callsTo('chat.postMessage')).not.toEqual([]);
  await first.stop();
  lift();
  await sql(`update outbox set queued_at = now() - interval '7 days'`);
  await start();
  await expect.poll(idle).toBe(true);
  expect([posted(), await sql('select status from outbox')]).toEqual([[], [{ status: 'failed' }]]);
});

test('an undeliverable reply is set aside, blocks nothing, and can be retried', async () => {
  const { slack, start, posted, cli } = await createScene({ slack: 'socket' });
  await start();
  slack.fail('chat.postMessage', { error: 'channel_not_found', times: 1 });
  await slack.deliver(slack.dm('first'));
  await expect.poll(() => slack.callsTo('chat.postMessage')).toHaveLength(1);
  await slack.deliver(slack.dm('second'));
  await expect.poll(posted).toEqual(['You said: second']);

  expect((await cli(['failed', 'list'])).stdout).toMatch(
    /out-1 +reply .* mandy +slack +You said: first .*channel_not_found/,
  );
  expect(await cli(['failed', 'retry', 'out-9'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Not set aside: out-9'),
  });
  expect((await cli(['failed', 'retry', 'out-1'])).code).toBe(0);
  await expect.poll(posted).toEqual(['You said: second', 'You said: first']);
});

test('replies wait for a channel that has not connected, and that is no attempt', async () => {
  const files = {
    'plugins/late/manifest.js': `export default { name: 'late', type: 'channel', channelType: 'messaging' };`,
    'plugins/late/channel.ts': `import { defineChannel, SwitchboardError } from 'switchboard/sdk';
      let tries: number = 0;
      export default defineChannel((context) => ({
        health: () => ({ status: 'connecting' }),
        format: (text) => [text],
        start: async () => void (await context.receive({ id: '1', conversation: 'c', sender: { id: 's' }, text: 'hi', replyTo: {} })),
        async send() {
          if (++tries <= 30) throw new SwitchboardError('not_connected', 'Not yet', { retryAfterMs: 1 });
          return 'sent';
        },
      }));`,
  };
  const { start, sql } = await createScene({ files, mandy: { channels: { late: { allow: 'everyone' } } } });
  await start();
  await expect.poll(() => sql('select status, attempts from outbox')).toEqual([{ status: 'sent', attempts: 0 }]);
});

test("the parts of a long answer, and a tool's messages before it, arrive in order however slow the first send", async () => {
  const paragraphs = ['a', 'b', 'c'].map((letter) => letter.repeat(3000));
  const { slack, start, posted, idle } = await createScene({
    slack: 'socket',
    files: toolPlugin(
      `{ ...anything, name: 'notify', run: (_, { say }) => Promise.all([say('one'), say('two')]).then(() => 'ok') }`,
    ),
    mandy: { tools: ['notify'] },
    respond: (request) =>
      toolResults(request).length > 0 ? paragraphs.join('\n\n') : { toolCalls: [{ name: 'notify', input: {} }] },
  });
  await start();
  slack.fail('chat.postMessage', { delayMs: 300, times: 1 });
  await slack.deliver(slack.dm('go'));
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['one', 'two', ...paragraphs]);
});

test('after a failure midway, a long answer goes on from the part that failed', async () => {
  const paragraphs = ['a', 'b', 'c'].map((letter) => letter.repeat(3000));
  const { slack, start, posted, idle } = await createScene({ slack: 'socket', respond: () => paragraphs.join('\n\n') });
  await start();
  slack.fail('chat.postMessage', { times: 1 });
  slack.fail('chat.postMessage', { status: 503, times: 1 });
  await slack.deliver(slack.dm('go'));
  await expect.poll(idle).toBe(true);
  expect([posted(), slack.callsTo('chat.postMessage').length]).toEqual([paragraphs, 4]);
});

test('a quick answer is a single post', async () => {
  const { slack, start, idle } = await createScene({
    slack: 'socket',
    respond: () => ({ chunks: ['Quick ', '**answer**'] }),
  });
  await start();
  await slack.deliver(slack.dm('hi'));
  await expect.poll(idle).toBe(true);
  expect(slack.messages.map(({ versions }) => versions)).toEqual([['Quick *answer*']]);
});

test('a slow answer shows that it is coming, streams, and pings nobody at any point', async () => {
  const { respond, goOn } = pausing('Hello <!chan', 'nel> and **all**');
  const { slack, start, posted, idle } = await createScene({ slack: 'socket', respond });
  await start();
  await slack.deliver(slack.mention('hi'));
  await expect.poll(posted).toEqual(['Hello &lt;!chan']);
  await expect.poll(() => slack.callsTo('assistant.threads.setStatus')).not.toEqual([]);
  goOn();
  await expect.poll(idle).toBe(true);
  expect(slack.messages.map(({ versions }) => versions)).toEqual([
    ['Hello &lt;!chan', 'Hello &lt;!channel&gt; and *all*'],
  ]);
});

test('the final text replaces a draft whose post is still in flight', async () => {
  const { respond, goOn } = pausing('Short', '.');
  const { slack, start, posted, idle } = await createScene({ slack: 'socket', respond });
  await start();
  const posting = gate();
  slack.fail('chat.postMessage', { until: posting.opened, times: 1 });
  await slack.deliver(slack.mention('hi'));
  await expect.poll(() => slack.callsTo('chat.postMessage')).toHaveLength(1);
  goOn();
  setImmediate(posting.open);
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['Short.']);
});

test('a streamed answer that outgrows its message rolls over into more', async () => {
  const { respond, goOn } = pausing('a'.repeat(3000), `\n\n${'b'.repeat(3000)}`);
  const { slack, start, posted, idle } = await createScene({ slack: 'socket', respond });
  await start();
  await slack.deliver(slack.dm('hi'));
  await expect.poll(posted).toHaveLength(1);
  goOn();
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['a'.repeat(3000), 'b'.repeat(3000)]);
});

test('when a draft can no longer be edited, the answer comes whole in a new message', async () => {
  const { respond, goOn } = pausing('The start', ' and the end');
  const { slack, start, posted, idle } = await createScene({ slack: 'socket', respond });
  await start();
  await slack.deliver(slack.dm('hi'));
  await expect.poll(posted).toHaveLength(1);
  slack.fail('chat.update', { error: 'edit_window_closed' });
  goOn();
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['The start', 'The start and the end']);
});

test.each(['recorded', 'not yet recorded'])(
  'after kill -9, the final text replaces a draft whose id was %s',
  async (when) => {
    const { slack, models, start, startProcess, posted, idle, sql } = await createScene({
      slack: 'events',
      respond: pausing('A first try').respond,
    });
    const first = await startProcess();
    if (when !== 'recorded') slack.fail('chat.postMessage', { connection: 'hang', accept: true, times: 1 });
    await slack.deliver(slack.dm('hi'));
    await expect.poll(posted).toEqual(['A first try']);
    if (when === 'recorded') {
      await expect.poll(() => sql(`select from turns where draft ->> 'messageId' is not null`)).toHaveLength(1);
    }
    await first.kill('SIGKILL');
    await sql('update conversations set lease_until = now()');
    models.respond = () => 'The answer';
    await start();
    await expect.poll(idle).toBe(true);
    expect(posted()).toEqual(['The answer']);
  },
);

test('a stream that breaks midway leaves no doubled text', async () => {
  const { slack, models, start, posted, idle } = await createScene({ slack: 'socket' });
  const broken = pausing('Half of');
  models.respond = () => (models.requests.length === 1 ? { ...broken.respond(), breakStream: true } : 'All of it');
  await start();
  await slack.deliver(slack.dm('hi'));
  await expect.poll(posted).toEqual(['Half of']);
  broken.goOn();
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['All of it']);
});

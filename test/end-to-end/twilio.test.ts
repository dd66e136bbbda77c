import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { HAS_NEW_WORK } from '../../src/store/conversations.ts';
import { VACATION } from '../deployment.ts';
import { gate } from '../processes.ts';
import { createScene, toolPlugin, toolResults, unanswered } from '../scene.ts';
import { ALICE, startTwilio } from '../stand-ins/twilio.ts';

const PUBLIC_URL = 'https://bots.example.com/behind/a/tunnel';
const GREETING = 'Hello. How can I help?';
const BOOKED = expect.stringMatching(/^Your vacation from \d{4}-07-01 to \d{4}-07-05 is booked\.$/);
const MODES = ['relay', 'gather'] as const;
const NO_KEY = { providers: undefined, models: undefined, custom_models: undefined };
const SPLIT = { env: { SWITCHBOARD_ENCRYPTION_KEY: 'a-key-that-both-processes-share-0123456789' } };

/** Mandy on the phone and on SMS, at a public address that is not the one at which she listens. */
async function phoneScene(
  voice: object,
  { mandy, server, config, ...options }: Parameters<typeof createScene>[0] & { server?: object } = {},
) {
  const twilio = await startTwilio();
  onTestFinished(twilio.close);
  const sms = { ...twilio.settings, allow: [ALICE] };
  const scene = await createScene({
    ...options,
    mandy: { channels: { sms, voice: { ...sms, silence_seconds: 600, ...voice } }, ...mandy },
    config: { server: { public_url: PUBLIC_URL, ...server }, ...config },
  });
  const inbound = (channel: string) => `${PUBLIC_URL}/webhooks/channels/${channel}/mandy/inbound`;
  return {
    ...scene,
    twilio,
    call: () => twilio.call(inbound('voice')),
    text: (words: string, From = ALICE) => twilio.text(inbound('sms'), words, { From }),
    async start(...args: Parameters<typeof scene.start>) {
      const gateway = await scene.start(...args);
      twilio.reach = (url) => url.replace(/^(https|wss):\/\/bots\.example\.com\/behind\/a\/tunnel/, gateway.url);
      return gateway;
    },
    /** The words of the assistant's history. */
    remembered: async () =>
      (await scene.sql(`select message from history where message ->> 'role' = 'assistant' order by position`)).flatMap(
        ({ message }) => message.content.flatMap(({ text }) => text ?? []),
      ),
  };
}

test.each(MODES)('with no key and behind a tunnel, a vacation is booked by text and in a call by %s', async (mode) => {
  const files = { 'workflows/vacation.yaml': VACATION };
  const scene = await phoneScene({ mode }, { files, mandy: { workflows: ['vacation'] }, config: NO_KEY });
  await scene.start();
  const call = await scene.call();
  const person = mode === 'relay' ? ALICE : `whatsapp:${ALICE}`;
  const script = [
    ['I need some time off', 'What is your first day off?'],
    ['July 5th to July 1st 2031', 'That ends before it starts. What is your first day off?'],
    ['1 July 2031 until 5 July 2031', BOOKED],
  ];
  for (const [words, answer] of script) {
    const [spoken, texted] = [call.heard.length, scene.twilio.messages.length];
    const since = (all: string[], count: number) =>
      all.slice(count).join(' ').replace('One moment. ', '').replace(/\s+/g, ' ');
    await Promise.all([call.say(words), scene.text(words, person)]);
    await expect.poll(() => [since(call.heard, spoken), since(scene.twilio.texts(), texted)]).toEqual([answer, answer]);
  }
  expect(scene.twilio.messages.map(({ to }) => to)).toEqual([person, person, person]);
});

test.each(MODES)(
  'by %s, a worker in another process speaks to the caller, and transfers them after its last words',
  async (mode) => {
    const scene = await phoneScene(
      { mode, transfer_to: '+15550109999' },
      {
        respond(request) {
          if (toolResults(request).length > 0) return { chunks: ['Putting you ', '**through**.'] };
          return unanswered(request)[0] === 'a person, please'
            ? { toolCalls: [{ name: 'transfer_call', input: {} }] }
            : 'Hello there.';
        },
      },
    );
    await Promise.all([scene.start({ role: 'gateway', ...SPLIT }), scene.startProcess({ role: 'worker', ...SPLIT })]);
    const call = await scene.call();
    await call.say('hello');
    await expect.poll(() => call.heard).toContain('Hello there.');
    await call.say('a person, please');
    await expect.poll(() => call.outcome).toBe('transferred to +15550109999');
    expect(call.heard.filter((speech) => speech !== 'One moment.')).toEqual([
      GREETING,
      'Hello there.',
      'Putting you through.',
    ]);

    await scene.text('hello');
    await expect.poll(scene.twilio.texts).toEqual(['Hello there.']);
    const offered = scene.models.requests.map(({ tools }) => tools.map(({ name }) => name));
    expect([offered[0], offered.at(-1)]).toEqual([['hang_up', 'transfer_call'], []]);

    await scene.twilio.report(scene.twilio.messages[0], 'undelivered', '30007');
    if (mode === 'relay') expect((await scene.cli(['failed', 'list'])).stdout).toMatch(/30007/);
  },
);

test('an interruption aborts the model on another gateway, and the history keeps only what was heard, of a finished answer too', async () => {
  const scene = await phoneScene(
    {},
    {
      respond(request) {
        async function* story() {
          yield 'Once upon a time there ';
          await once(request.signal, 'abort');
          yield 'was more.';
        }
        if (toolResults(request).length > 0) return 'Goodbye.';
        const answers = { story: { chunks: story() }, bye: { toolCalls: [{ name: 'hang_up', input: {} }] } };
        return answers[unanswered(request).at(-1) as keyof typeof answers] ?? 'You have ten days left.';
      },
    },
  );
  await scene.start({ role: 'worker', ...SPLIT });
  await scene.start({ role: 'gateway', ...SPLIT });
  const call = await scene.call();
  call.holdPlayback = true;
  await call.say('story');
  await expect.poll(() => call.heard).toContain('Once upon a time there ');
  call.interrupt('Once upon');
  await call.say('my balance');
  await expect.poll(() => call.heard).toContain('You have ten days left.');
  expect(scene.models.requests[0].signal.aborted).toBe(true);

  await expect.poll(scene.idle).toBe(true);
  call.interrupt('You have ten');
  await call.say('bye');
  await expect
    .poll(() => call.heard)
    .toEqual([GREETING, 'Once upon a time there ', 'You have ten days left.', 'Goodbye.']);
  await expect.poll(scene.idle).toBe(true);
  expect(await scene.remembered()).toEqual(['Once upon', 'You have ten', 'Goodbye.']);
  expect(JSON.stringify(scene.models.requests.at(-1)?.messages)).not.toMatch(/a time|days left/);

  expect(call.frames.map(({ type }) => type)).not.toContain('end');
  call.finishPlayback();
  await expect.poll(() => call.outcome).toBe('hung up');
  expect(scene.models.refusals).toEqual([]);
});

test.each([
  ['ends', { type: 'output', text: 'Booked.' }],
  ['goes on', { type: 'output', text: 'Booked.', transitions: [{ to: 'More' }] }],
])('what a workflow says after an interruption is spoken and remembered, if it then %s', async (_, Tell) => {
  const states = {
    Ask: { requires: ['day'], transitions: [{ to: 'Book' }] },
    Book: { type: 'logic', operations: [{ call_tool: { tool: 'book' } }], transitions: [{ to: 'Tell' }] },
    Tell,
    ...('transitions' in Tell && { More: { requires: ['note'] } }),
  };
  const files = {
    'workflows/book.yaml': { name: 'Book', fields: { day: 'text', note: 'text' }, states },
    ...toolPlugin(`{ ...anything, name: 'book', async run() {
      while (!existsSync(new URL('../../booked', import.meta.url))) await new Promise((later) => setTimeout(later, 20));
    } }`),
  };
  const values = [{ key: 'day', value: 'Monday', words: 'Monday', source: 'user_stated' }];
  const respond = () => ({ text: 'Let me book that.', toolCalls: [{ name: 'record_data', input: { values } }] });
  const scene = await phoneScene({}, { files, mandy: { primary_workflow: 'book' }, respond });
  await scene.start();
  const call = await scene.call();
  call.holdPlayback = true;
  await call.say('Monday');
  await expect.poll(() => call.heard).toContain('Let me book that.');
  call.interrupt('Let me');
  await expect.poll(() => scene.sql('select heard from turns')).toEqual([{ heard: 'Let me' }]);
  scene.write({ booked: '' });
  await expect.poll(() => call.heard.at(-1)).toBe('Booked.');
  await expect.poll(scene.remembered).toEqual(['Let me Booked.']);
});

test('what more is heard while the history is being cut to what was heard is remembered too', async () => {
  const scene = await phoneScene({}, { respond: () => 'You have ten days left.' });
  await scene.start();
  const call = await scene.call();
  call.holdPlayback = true;
  await call.say('my balance');
  await expect.poll(() => call.heard).toContain('You have ten days left.');
  await expect.poll(scene.idle).toBe(true);
  await scene.sql(`
    create function hear_more() returns trigger language plpgsql as $$ begin
      update turns set heard = 'You have ten';
      update conversations set ${HAS_NEW_WORK};
      return null;
    end $$;
    create trigger hear_more after update on history for each row
      when (new.message::text like '%"You"%') execute function hear_more()`);
  call.interrupt('You');
  await expect.poll(scene.remembered).toEqual(['You have ten']);
});

test('words before a slow tool are spoken once, and the filler covers the wait', async () => {
  const files = toolPlugin(`{ ...anything, name: 'look_up', async run() {
    while (!existsSync(new URL('../../found', import.meta.url))) await new Promise((later) => setTimeout(later, 20));
  } }`);
  const scene = await phoneScene(
    {},
    {
      files,
      mandy: { tools: { look_up: {} } },
      respond: (request) =>
        toolResults(request).length > 0
          ? 'Ten days.'
          : { text: 'Let me look.', toolCalls: [{ name: 'look_up', input: {} }] },
    },
  );
  await scene.start();
  const call = await scene.call();
  await call.say('my balance');
  await expect.poll(() => call.frames.at(-1)).toMatchObject({ token: 'One moment.', preemptible: true });
  scene.write({ found: '' });
  await expect.poll(scene.idle).toBe(true);
  await expect.poll(() => call.heard).toEqual([GREETING, 'Let me look.', 'One moment.', 'Ten days.']);
});

test('a call is answered while text fills every slot, and a reply to a call that has ended is closed out', async () => {
  const backlog = gate();
  const scene = await phoneScene(
    {},
    {
      server: { concurrency: 2 },
      respond: async (request) =>
        unanswered(request)[0] === 'quick' ? 'At once.' : backlog.opened.then(() => 'At last.'),
    },
  );
  const { say } = await scene.start();
  const texts = ['a', 'b', 'c', 'd', 'e', 'f'].map((conversation) => say('slow', { conversation }));
  await expect.poll(() => scene.models.requests).toHaveLength(2);
  const call = await scene.call();
  await call.say('quick');
  await expect.poll(() => call.heard).toEqual([GREETING, 'At once.']);
  await call.say('slow');
  await expect.poll(() => scene.models.requests).toHaveLength(4);

  await call.hangUp();
  backlog.open();
  await Promise.all(texts);
  await expect.poll(scene.idle).toBe(true);
  expect(
    await scene.sql(`select status, attempts from outbox where reply_to ->> 'call' is not null order by id`),
  ).toEqual([
    { status: 'sent', attempts: 0 },
    { status: 'closed', attempts: 0 },
  ]);
});

test("an ended call's workflow timer asks no model and sets nothing aside", async () => {
  const ask = {
    type: 'conversation',
    requires: ['day'],
    transitions: [{ to: 'Done', when: { all_required_answered: true } }],
  };
  const states = {
    Ask: { ...ask, timeout: { after: '1h', to: 'Again' } },
    Again: ask,
    Done: { type: 'output', text: 'Done.' },
  };
  const files = { 'workflows/remind.yaml': { name: 'Remind', fields: { day: { type: 'date' } }, states } };
  const scene = await phoneScene({}, { files, mandy: { primary_workflow: 'remind' }, respond: () => 'Which day?' });
  let aheadMs = 0;
  await scene.start({ now: () => new Date(Date.now() + aheadMs) });
  const call = await scene.call();
  await call.say('hello');
  await expect.poll(() => call.heard).toContain('Which day?');
  await call.hangUp();
  const asked = scene.models.requests.length;

  aheadMs = 2 * 3_600_000;
  await expect
    .poll(() => scene.sql(`update conversations set due_at = now()`).then(() => scene.sql('select status from turns')))
    .toEqual([{ status: 'done' }, { status: 'done' }]);
  expect(await scene.sql(`select state -> 'position' ->> 'state' as state from runs`)).toEqual([{ state: 'Again' }]);
  expect(await scene.sql(`select from outbox where status = 'failed'`)).toEqual([]);
  expect(scene.models.requests).toHaveLength(asked);
});

import { expect, test } from 'vitest';
import { readTurnContext } from '../../src/sdk/index.ts';
import { createDeployment, VACATION } from '../deployment.ts';
import { createScene, toolResults, unanswered } from '../scene.ts';
import { MODEL_PLUGINS } from '../stand-ins/models.ts';

const REQUEST = "I'd like vacation from July 1st to July 5th";
const BOOKED = /^Your vacation from \d{4}-07-01 to \d{4}-07-05 is booked\.$/;
const files = { 'workflows/vacation.yaml': VACATION };
const mandy = { workflows: ['vacation'] };
const noKey = { providers: undefined, models: undefined, custom_models: undefined };

test('with no key, chat books a vacation', async () => {
  const { cli } = await createDeployment({ assistants: { mandy } }, files);
  const { code, stdout } = await cli(['chat'], { input: `${REQUEST}\n` });
  expect([code, stdout.trim()]).toEqual([0, expect.stringMatching(BOOKED)]);
});

test("a field's question is filled in, and a value in it stays text", async () => {
  const room = `
name: Room
triggers: [book a room]
fields:
  room: { ask: Which room? }
  ok: { type: boolean, ask: "Book {{ room }}?" }
states:
  Ask: { requires: [room, ok], transitions: [{ to: Done }] }
  Done: { type: output, text: Booked. }`;
  const assistants = { mandy: { workflows: ['room'] } };
  const { say } = await (await createDeployment({ assistants }, { 'workflows/room.yaml': room })).start();
  expect((await say('book a room')).reply).toBe('Which room?');
  expect((await say('The *Attic* one')).reply).toContain('Book The \\*Attic\\* one?');
  expect((await say('yes')).reply).toBe('Booked.');
});

test('with no key, the API books a vacation and tells where the run stands', async () => {
  const { say } = await (await createDeployment({ assistants: { mandy } }, files)).start();
  expect(await say('I need some time off')).toMatchObject({
    reply: 'What is your first day off?',
    workflow: { state: 'Collect dates', status: 'active', data: {} },
  });
  expect((await say('July 5th to July 1st 2031')).reply).toBe(
    'That ends before it starts.\n\nWhat is your first day off?',
  );
  expect(await say('1 July 2031 until 5 July 2031')).toMatchObject({
    conversation_id: expect.any(String),
    reply: expect.stringMatching(BOOKED),
    workflow: {
      state: 'Output 1',
      status: 'completed',
      data: { start_date: '2031-07-01', end_date: '2031-07-05', days: 5 },
    },
  });
  expect(await say('thanks')).toMatchObject({ workflow: null });
});

test.each(['socket', 'events'] as const)('with no key, a vacation is booked on Slack by %s', async (mode) => {
  const { slack, start, posted } = await createScene({ slack: mode, mandy, files, config: noKey });
  await start();
  expect(await slack.deliver(slack.dm(REQUEST))).toBe(200);
  await expect.poll(posted).toEqual([expect.stringMatching(BOOKED)]);
});

/** Does what a model would, by the context alone. */
function clerk(request) {
  if (request.tools.some(({ name }) => name === 'choose_intent')) {
    return {
      toolCalls: [
        {
          name: 'choose_intent',
          input: { intent: /vacation/.test(unanswered(request).join()) ? 'start:vacation' : 'none' },
        },
      ],
    };
  }
  const { missing } = readTurnContext(request.messages).workflow;
  const dates =
    toolResults(request).length > 0
      ? []
      : (unanswered(request)
          .join()
          .match(/July \d+\w\w/g) ?? []);
  if (dates.length === 0) return `Please give your ${missing[0]}.`;
  const values = dates.map((words, index) => ({
    key: missing[index],
    value: `2031-07-0${Number.parseInt(words.slice(5), 10)}`,
    words,
  }));
  return {
    thinking: 'Those are dates.',
    text: 'Noting that.',
    toolCalls: [{ name: 'record_data', input: { values } }],
  };
}

test.each(
  MODEL_PLUGINS.flatMap(
    (plugin) =>
      [
        [plugin, 'socket'],
        [plugin, 'events'],
      ] as const,
  ),
)('a vacation is booked through %s, on Slack by %s', async (plugin, mode) => {
  const { slack, models, start, posted, sql } = await createScene({
    slack: mode,
    plugin,
    mandy,
    files,
    respond: clerk,
  });
  await start();
  for (const [index, text] of [REQUEST, 'Another vacation, from July 1st', 'Until July 5th'].entries()) {
    await slack.deliver(slack.dm(text));
    await expect.poll(posted).toHaveLength(index + 1);
  }
  expect(posted()).toEqual([
    expect.stringMatching(BOOKED),
    'Please give your end_date.',
    expect.stringMatching(BOOKED),
  ]);
  expect(models.refusals).toEqual([]);
  expect(
    await sql(
      'select distinct tier, purpose, model from model_calls where input_tokens + cache_read_tokens + cache_write_tokens > 0 and latency_ms >= 0 order by 1',
    ),
  ).toEqual([
    { tier: 'main', purpose: 'turn', model: models.model(plugin) },
    { tier: 'utility', purpose: 'intent', model: 'utility' },
  ]);
});

test('when every model is down, the offline provider reads values back before they count', async () => {
  const { models, start } = await createScene({
    mandy: { ...mandy, models: { main: ['vendor:claude-sonnet-5-5', 'offline:rules'] } },
    files,
    respond: () => ({ error: { status: 529, type: 'overloaded_error' } }),
  });
  const { say } = await start();
  const readBack = await say(REQUEST);
  expect(readBack.reply).toMatch(/1 July.*5 July/s);
  expect(readBack.workflow).toMatchObject({ status: 'active' });
  expect(readBack.workflow.data).toEqual({});
  expect((await say('yes')).reply).toMatch(BOOKED);
  expect(models.requests.length).toBeGreaterThan(0);
});

test('in a shared thread, nobody else can answer for the person whose run it is', async () => {
  const { slack, start, posted, sql } = await createScene({ slack: 'socket', mandy, files, config: noKey });
  await start();
  const opener = slack.mention('I need time off');
  await slack.deliver(opener);
  await expect.poll(posted).toHaveLength(1);
  await slack.deliver(slack.reply(opener, 'August 1st to August 9th', { user: 'U0BOB' }));
  await slack.deliver(slack.reply(opener, 'July 1st to July 5th'));
  await expect.poll(() => posted().at(-1)).toMatch(BOOKED);
  expect(await sql(`select sender ->> 'id' as owner, status from runs`)).toEqual([
    { owner: 'U0ALICE', status: 'completed' },
  ]);
});

test.each(MODEL_PLUGINS)('the request for "hi" to an assistant with no tools is under 2 KB on %s', async (plugin) => {
  const { models, start } = await createScene({ plugin, mandy: { instructions: 'You help staff with HR questions.' } });
  await (await start()).say('hi');
  expect(models.requests).toHaveLength(1);
  expect(models.requests[0].bytes).toBeLessThan(2000);
});

import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { VACATION } from '../deployment.ts';
import { gate } from '../processes.ts';
import { createScene, toolPlugin, toolResults } from '../scene.ts';
import { ALICE, BOB, POST, STAFF, startDiscord } from '../stand-ins/discord.ts';

type Options = Parameters<typeof createScene>[0] & { settings?: object };

async function onDiscord({ mandy, settings, ...options }: Options = {}) {
  const discord = await startDiscord();
  onTestFinished(discord.close);
  const channels = { discord: { ...discord.settings, allow: 'everyone', ...settings } };
  const scene = await createScene({ ...options, mandy: { ...mandy, channels } });
  const listening = async () => {
    const gateway = await scene.start();
    await expect.poll(() => detailOf(gateway)).toBe('Gateway socket');
    return gateway;
  };
  return { ...scene, discord, listening };
}

const detailOf = async ({ get }) => (await get('/channels')).channels[0].detail;

test('with no key, a vacation is booked in a DM and in a thread', async () => {
  const { discord, listening } = await onDiscord({
    mandy: { workflows: ['vacation'] },
    files: { 'workflows/vacation.yaml': VACATION },
    config: { providers: undefined, models: undefined, custom_models: undefined },
  });
  const booked = expect.stringMatching(/^Your vacation from \d{4}-07-01 to \d{4}-07-05 is booked\.$/);
  await listening();
  discord.dm("I'd like vacation from July 1st to July 5th");
  await expect.poll(discord.posted).toEqual([booked]);

  const channel = discord.thread();
  discord.mention('I need some time off', { channel });
  await expect.poll(discord.posted).toEqual([booked, 'What is your first day off?']);
  discord.message('July 1st to July 5th', { channel });
  await expect.poll(() => discord.messages()[2]).toMatchObject({ channel_id: channel, content: booked });
});

test('a slow answer shows typing, then grows in one message, though the first post goes unanswered', async () => {
  const rest = gate();
  async function* chunks() {
    yield 'Hello @every';
    await rest.opened;
    yield 'one, and **more**.';
  }
  const { discord, listening, idle } = await onDiscord({ respond: () => ({ chunks: chunks() }) });
  await listening();
  discord.fail(POST, { accept: true, connection: 'drop', times: 1 });
  discord.mention('hi');
  await expect.poll(discord.posted).toEqual(['Hello @every']);
  expect(discord.callsTo('POST /channels/:id/typing')).not.toEqual([]);
  rest.open();
  await expect.poll(idle).toBe(true);
  expect([discord.posted(), discord.world.pinged]).toEqual([['Hello @everyone, and **more**.'], []]);
});

test("a person's file reaches the model, and a tool's file goes out once", async () => {
  const file = `{ name: 'résumé.bin', mediaType: 'application/octet-stream', data: new Uint8Array([0, 255, 1]) }`;
  const { discord, listening, models } = await onDiscord({
    respond: (request) => (toolResults(request).length > 0 ? 'Done.' : { toolCalls: [{ name: 'report', input: {} }] }),
    mandy: { tools: { report: {} } },
    files: toolPlugin(`{ ...anything, name: 'report', run: (_, { say }) => say('Here it is.', [${file}]) }`),
  });
  await listening();
  discord.fail(POST, { accept: true, status: 502, times: 1 });
  discord.dm('Report on this', { attachments: [discord.world.upload('notes.txt', 'text/plain', 'Sales rose.')] });
  await expect.poll(discord.posted).toEqual(['Here it is.', 'Done.']);
  const [{ attachments }] = discord.messages();
  expect(attachments).toMatchObject([{ filename: 'résumé.bin' }]);
  expect(discord.world.files.get(attachments[0].id)).toEqual(Buffer.from([0, 255, 1]));
  expect(JSON.stringify(models.requests[0]?.messages)).toContain('Sales rose.');
});

test('what is sent while the gateway is down is answered once it is back', async () => {
  const { discord, listening, idle } = await onDiscord();
  const first = await listening();
  discord.dm('one');
  await expect.poll(discord.posted).toEqual(['You said: one']);
  await expect.poll(idle).toBe(true);
  await first.stop();
  discord.dm('two');
  await listening();
  await expect.poll(discord.posted).toEqual(['You said: one', 'You said: two']);
});

test('of two gateways one listens, and the other takes over when it is killed, missing nothing', async () => {
  const { discord, start, startProcess, idle } = await onDiscord();
  const first = await startProcess();
  await expect.poll(() => detailOf(first)).toBe('Gateway socket');
  const second = await start();
  discord.dm('one');
  await expect.poll(discord.posted).toEqual(['You said: one']);
  await expect.poll(idle).toBe(true);
  expect([await detailOf(second), discord.sockets.identifies]).toEqual([expect.stringContaining('Standing by'), 1]);

  await first.kill('SIGKILL');
  discord.dm('two');
  discord.dm('a newcomer', { user: BOB });
  await expect.poll(() => discord.posted().sort()).toEqual(['You said: a newcomer', 'You said: one', 'You said: two']);
  expect(discord.sockets).toMatchObject({ identifies: 1, resumes: 1, open: 1 });
});

test('after the database cuts every connection, one gateway listens and the other stands by', async () => {
  const { discord, start, listening, sql } = await onDiscord();
  const gateways = [await listening(), await start()];
  await sql(`select pg_terminate_backend(pid) from pg_stat_activity
    where datname = current_database() and pid <> pg_backend_pid()`);
  await expect.poll(() => discord.sockets.identifies + discord.sockets.resumes).toBe(2);
  await expect
    .poll(async () => (await Promise.all(gateways.map(detailOf))).sort())
    .toEqual(['Gateway socket', expect.stringContaining('Standing by')]);
  discord.dm('still there?');
  await expect.poll(discord.posted).toEqual(['You said: still there?']);
});

test('the allow list takes a role, even written without quotes, and a refusal is recorded', async () => {
  const { discord, listening, write, configFile, sql } = await onDiscord({ settings: { allow: [STAFF] } });
  write({ 'switchboard.yaml': readFileSync(configFile, 'utf8').replace(`"${STAFF}"`, STAFF) });
  expect(readFileSync(configFile, 'utf8')).toContain(`- ${STAFF}`);
  await listening();
  discord.mention('let me in', { user: BOB });
  discord.mention('hello', { user: ALICE });
  await expect.poll(discord.posted).toEqual([expect.stringContaining('hello')]);
  expect(await sql('select sender_id, reason from refusals')).toEqual([
    { sender_id: BOB, reason: 'is not on the allow list' },
  ]);
});

test("a bad token is named, and does not stop another assistant's Slack channel", async () => {
  const { slack, config, configure, start, posted } = await onDiscord({ settings: { bot_token: 'wrong.token' } });
  const second = { name: 'Sam', channels: { slack: slack.settings('socket') } };
  configure({ ...config, assistants: { ...config.assistants, second } });
  const { get } = await start();
  await expect
    .poll(async () => (await get('/channels')).channels)
    .toMatchObject([{ status: 'down', detail: expect.stringContaining('bot_token') }, { status: 'up' }]);
  await slack.deliver(slack.dm('hello'));
  await expect.poll(posted).toEqual(['You said: hello']);
});

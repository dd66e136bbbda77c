import { expect, test } from 'vitest';
import { startReceiver } from '../receiver.ts';
import { createScene, toolPlugin, toolResults } from '../scene.ts';

const submit = (input: object) => ({ toolCalls: [{ name: 'submit_result', input }] });
const digest = (more: object) => ({
  tasks: { digest: { assistant: 'mandy', instructions: 'Sum up the week.', ...more } },
});

test('a task uses only its own tools, has its result repaired, stores it and delivers it to a channel', async () => {
  const files = toolPlugin(
    `{ ...anything, name: 'count', run: () => 7 }, { ...anything, name: 'other', run: () => 'ran' }`,
  );
  const script = [
    {
      toolCalls: [
        { name: 'count', input: {} },
        { name: 'other', input: {} },
      ],
    },
    'Here it is, in words.',
    submit({ title: 'The week' }),
    submit({ title: 'The week', summary: 'Seven things.', key_points: ['<!channel> one'] }),
  ];
  const config = digest({ tools: ['count'], output: 'summary', deliver: { channel: 'slack', address: 'U0ALICE' } });
  const { models, start, posted } = await createScene({
    slack: 'events',
    files,
    config,
    mandy: { tools: ['other'] },
    respond: () => script.shift(),
  });
  const { api, get } = await start();
  const ids = await Promise.all(
    [1, 2].map(
      async () => (await (await api('/tasks/digest/runs', { body: { id: 'same', input: 'Week 3' } })).json()).id,
    ),
  );

  await expect.poll(posted).toEqual(['*The week*\n\nSeven things.\n\n• &lt;!channel&gt; one']);
  expect(toolResults(models.requests[1]).map(({ content }) => content)).toEqual([
    '7',
    expect.stringContaining('no tool "other"'),
  ]);
  expect([toolResults(models.requests[3])[0].content, models.refusals]).toEqual([
    expect.stringContaining("required property 'summary'"),
    [],
  ]);
  expect((await get('/tasks/digest/runs')).runs).toMatchObject([
    { id: ids[1], status: 'done', output: { type: 'summary', value: { title: 'The week' } } },
  ]);
  expect([ids[0], (await get('/conversations')).conversations.map(({ channel }) => channel)]).toEqual([
    ids[1],
    ['slack'],
  ]);
});

test('a result that is never right is given up on, and nothing is delivered', async () => {
  const config = digest({ output: 'decision', deliver: { channel: 'api', address: 'boss' } });
  const { models, cli, sql } = await createScene({ config, respond: () => submit({ decision: 'Go' }) });
  expect(await cli(['tasks', 'run', 'digest'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/sent back 3 times.*reasons/),
  });
  expect([models.requests.length, await sql('select from outbox')]).toEqual([4, []]);
});

test('a task run from the command line, with an output type from plugins new, reaches its webhook once a gateway runs', async () => {
  const receiver = await startReceiver();
  receiver.statuses.push(503);
  const config = {
    ...digest({ output: 'todo', deliver: { webhook: receiver.url, headers: { authorization: 'Bearer hook-secret' } } }),
    network: { allowed_hosts: ['127.0.0.1'] },
  };
  const result = { title: 'Today', items: ['a', 'b'] };
  const { cli, start, sql } = await createScene({ config, respond: () => submit(result) });
  await cli(['plugins', 'new', 'output', 'todo']);
  expect(await cli(['tasks', 'run', 'digest'])).toMatchObject({ code: 0, stdout: '**Today**\n\n- a\n- b\n' });
  await start();
  await expect
    .poll(() => receiver.received)
    .toEqual([
      { task: 'digest', run_id: expect.any(String), output_type: 'todo', result, text: '**Today**\n\n- a\n- b' },
    ]);
  expect(JSON.stringify(await sql('select * from outbox'))).not.toContain('hook-secret');
});

test('a schedule fires once with two workers, and once after missing many slots', async () => {
  const config = digest({ schedule: '0 9 1 1 *', timezone: 'Asia/Tokyo' });
  const { models, start, sql } = await createScene({ config, respond: () => submit({ text: 'Done' }) });
  const first = await start();
  expect((await first.get('/tasks')).tasks[0].next_run).toMatch(/-01-01T00:00:00/);
  await expect.poll(() => sql('select from schedules')).toHaveLength(1);
  await first.stop();
  expect(await sql('select from inbox')).toEqual([]);

  await sql(`update schedules set fired_at = now() - interval '5 years'`);
  const workers = await Promise.all([start(), start()]);
  await expect.poll(async () => (await workers[0].get('/tasks/digest/runs')).runs).toMatchObject([{ status: 'done' }]);
  await Promise.all(workers.map(({ stop }) => stop()));
  expect([models.requests.length, (await sql('select from inbox')).length]).toEqual([1, 1]);
});

test('two workers on a quick schedule never run a slot twice', async () => {
  const { start, sql } = await createScene({
    config: digest({ schedule: '* * * * * *' }),
    respond: () => submit({ text: 'Done' }),
  });
  await Promise.all([start(), start()]);
  const seconds = async () =>
    (
      await sql(`select floor(extract(epoch from substring(platform_id from 8)::timestamptz)) as second from inbox`)
    ).map(({ second }) => second);
  await expect.poll(async () => (await seconds()).length).toBeGreaterThan(2);
  const fired = await seconds();
  expect(new Set(fired).size).toBe(fired.length);
});

test('check names what is wrong with a task', async () => {
  const { cli } = await createScene({
    config: digest({ schedule: 'mondays', output: 'sumary', deliver: { channel: 'slak', address: 'x' } }),
  });
  expect((await cli(['check'])).stderr).toMatch(
    /schedule: This is not a cron schedule.*output: .*Did you mean "summary".*has no channel "slak"/s,
  );
});

test('a task with no language model is set aside, and the alert names the tier to set', async () => {
  const plugins = { alerts: { to: [{ assistant: 'mandy', channel: 'slack', address: 'C0GENERAL' }] } };
  const config = { ...digest({}), plugins, providers: { rules: { plugin: 'offline' } }, models: undefined };
  const { start, posted } = await createScene({ slack: 'events', config });
  await (await start()).api('/tasks/digest/runs', { body: {} });
  await expect.poll(posted).toEqual([expect.stringMatching(/^A task's run, of mandy, was set aside.*models\.main/s)]);
});

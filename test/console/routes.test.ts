import { expect, test } from 'vitest';
import { createScene } from '../scene.ts';

test('the figures, the search and the paging are of real conversations alone', async () => {
  const { start, sql, idle } = await createScene();
  const { say, get, api } = await start();
  const ids: Record<string, string> = {};
  for (const text of ['100% sure', '100 or so', 'a_b', 'in a test']) {
    ids[text] = (await say(text, { conversation: `c${Object.keys(ids).length}` })).conversation_id;
  }
  await expect.poll(idle).toBe(true);
  await sql(`update conversations set scope = 'test' where id = $1`, [ids['in a test']]);

  const found = async (query: Record<string, string>) =>
    (await get(`/conversations?${new URLSearchParams(query)}`)).conversations.map(({ last_message }) => last_message);
  const searches = ['0%', '_', '\\', 'YOU SAID: A', 'c1', 'test'];
  expect(await Promise.all(searches.map((search) => found({ search })))).toEqual([
    ['100% sure'],
    ['a_b'],
    [],
    ['a_b'],
    ['100 or so'],
    [],
  ]);
  expect(await found({ limit: '1', offset: '1' })).toEqual(['100 or so']);

  // Three hours ago all four came a second apart, and were answered after 2.5, 2.5, 0.1 and 60 seconds.
  await sql(
    `with timed as (
      update inbox set received_at = date_trunc('hour', now(), 'UTC') - interval '3 hours' + id * interval '1 second' returning *
    ) update turns set finished_at = received_at + (array[2.5, 2.5, 0.1, 60])[timed.id] * interval '1 second'
    from timed where turn_id = turns.id`,
  );
  const { total, steps } = await get('/traffic');
  const figures = { messages: 3, peak_queue: 3, median_reply_ms: 2500, p95_reply_ms: 2500 };
  expect(total).toMatchObject({ ...figures, spend_usd: expect.closeTo((await get('/usage')).total_usd, 8) });
  expect([steps.length, steps.filter(({ peak_queue }) => peak_queue > 0)]).toMatchObject([24, [figures]]);
  const month = await get('/traffic?period=month&utc_offset_minutes=330');
  expect(new Date(month.steps[0].at).toISOString()).toMatch(/T18:30:00/);

  await sql(`update conversations set due_at = now() + interval '1 day', lease_until = now() + interval '1 day'`);
  await sql(`update inbox set status = 'waiting', received_at = now() - interval '2 days' where id > 2`);
  expect(await get('/queue')).toEqual({ messages: 1, replies: 0, oldest_at: expect.any(String) });
  expect((await get('/traffic')).steps.at(-1)).toMatchObject({ messages: 0, peak_queue: 1, median_reply_ms: null });

  const refused = [
    '/traffic?period=year',
    '/model-calls?offset=-1',
    '/conversations/x/calls',
    '/knowledge/search?project=x&query=y',
  ];
  expect(await Promise.all(refused.map(async (route) => (await api(route)).status))).toEqual([400, 400, 404, 404]);
});

test('the console is served under a strict policy, at any address that is not a route', async () => {
  const { url } = await (await createScene()).start();
  const open = (path: string) => fetch(url + path, { headers: { accept: 'text/html' } });

  const page = await open('/conversations/123');
  const policy = page.headers.get('content-security-policy');
  expect([policy, page.headers.get('cache-control')]).toEqual([
    expect.stringContaining("script-src 'self';"),
    'no-cache',
  ]);
  expect(policy).not.toContain('unsafe');

  const script = await open(String(/\/assets\/[\w-]+\.js/.exec(await page.text())));
  expect(Object.fromEntries(script.headers)).toMatchObject({
    'cache-control': expect.stringContaining('immutable'),
    'content-encoding': 'gzip',
    'x-content-type-options': 'nosniff',
  });

  const missing = ['/api/v1/nothing', '/webhooks/nothing', '/assets/gone.js', '/assets/..%2F..%2Fsrc%2Fgateway.js'];
  expect(await Promise.all(missing.map(async (path) => (await open(path)).status))).toEqual([404, 404, 404, 404]);
});

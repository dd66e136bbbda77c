import { pino } from 'pino';
import { expect, test } from 'vitest';
import { KEY_VARIABLE } from '../../src/store/credentials/secrets.ts';
import { ADMIN_TOKEN } from '../deployment.ts';
import { createScene, toolPlugin } from '../scene.ts';
import { callsOnRequest } from '../tool-calls.ts';

const env = { [KEY_VARIABLE]: 'a-key-for-every-process-0123456789abcdef' };

/** A log at the default level, and its lines about one message. */
function recordedLog() {
  const lines: { msg: string; messages?: string[] }[] = [];
  const log = pino({ level: 'info' }, { write: (line) => void lines.push(JSON.parse(line)) });
  return { log, about: (id: string) => lines.filter(({ messages }) => messages?.includes(id)).map(({ msg }) => msg) };
}

/** Each series, without our prefix, and its value. */
async function scrape({ url }: { url: string }): Promise<Record<string, number>> {
  const response = await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });
  expect(response.headers.get('content-type')).toContain('version=0.0.4');
  const series = (await response.text()).matchAll(/^(?:switchboard_)?(\w\S*) (\S+)$/gm);
  return Object.fromEntries([...series].map(([, name, value]) => [name, Number(value)]));
}

const sumOf = (series: Record<string, number>, pattern: RegExp) =>
  Object.entries(series).reduce((sum, [name, value]) => sum + (pattern.test(name) ? value : 0), 0);

test('with split roles, each process counts its own work, and one id follows a message through both logs', async () => {
  const { start, slack, posted, idle, sql } = await createScene({
    slack: 'events',
    respond: callsOnRequest,
    mandy: { tools: { look: {} } },
    files: toolPlugin(`{ ...anything, name: 'look', run: (_, { logger }) => (logger.info({}, 'Looking'), 'Found.') }`),
  });
  const [front, back] = [recordedLog(), recordedLog()];
  const gateway = await start({ role: 'gateway', env, log: front.log });
  const [first, second] = [slack.dm('hello'), slack.dm('look {}')];
  for (const event of [first, second, second]) await slack.deliver(event);
  await sql(`update inbox set received_at = received_at - interval '100 seconds'`);

  const place = 'assistant="mandy",channel="slack"';
  await expect.poll(() => scrape(gateway)).toHaveProperty([`channel_up{${place}}`], 1);
  const waiting = await scrape(gateway);
  expect(waiting).toMatchObject({
    [`messages_total{${place},receipt="stored"}`]: 2,
    [`messages_total{${place},receipt="duplicate"}`]: 1,
    queue_messages: 2,
    store_up: 1,
  });
  expect(waiting.queue_age_seconds).toBeGreaterThanOrEqual(100);

  // The second attempt is made by a later shift, which knows the reply only from the store.
  const mend = slack.fail('chat.postMessage', { status: 500 });
  const worker = await start({ role: 'worker', env, log: back.log });
  await expect.poll(() => back.about('in-1')).toContain('A turn ended');
  mend();
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['Found.']);
  for (const id of ['in-1', 'in-2']) {
    expect(front.about(id)).toEqual(['Received a message']);
    expect([...new Set(back.about(id))]).toEqual([
      'A model answered',
      'Looking',
      'A tool was called',
      'A reply will be sent again',
      'A turn ended',
      'Sent a reply',
    ]);
  }

  const worked = await scrape(worker);
  expect(worked).toMatchObject({
    [`turn_seconds_bucket{le="60",${place},outcome="done"}`]: 0,
    [`turn_seconds_count{${place},outcome="done"}`]: 1,
    [`deliveries_total{${place},outcome="sent"}`]: 1,
    queue_messages: 0,
    queue_replies: 0,
    queue_age_seconds: 0,
  });
  expect(worked[`deliveries_total{${place},outcome="postponed"}`]).toBeGreaterThan(0);
  expect(worked.process_resident_memory_bytes).toBeGreaterThan(0);
  const [logged] = await sql('select sum(cost_usd)::float8 as usd, sum(output_tokens)::int as tokens from model_calls');
  expect(logged.usd).toBeGreaterThan(0);
  expect(sumOf(worked, /^cost_usd_total/)).toBeCloseTo(logged.usd, 8);
  expect(sumOf(worked, /^tokens_total.*"output"/)).toBe(logged.tokens);
  expect(sumOf(worked, /^model_call_seconds_count/)).toBe(2);
  expect(sumOf(worked, /^messages_total|^channel_up/)).toBe(0);
  expect((await fetch(`${worker.url}/metrics`)).status).toBe(401);

  await sql('alter table outbox rename to out_of_reach');
  const without = await scrape(gateway);
  expect(without).toMatchObject({ store_up: 0, [`messages_total{${place},receipt="stored"}`]: 2 });
  expect(without).not.toHaveProperty('queue_messages');
});

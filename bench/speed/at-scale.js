// Switchboard alone, on its defaults: a crowd, a long conversation, a large store, and a long run.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { median, newUser, oneByOne, times, together } from './loads.js';
import { switchboard } from './subjects.js';

async function started(world, whenDone, options) {
  const subject = await switchboard(world, options);
  whenDone(subject.remove);
  await subject.start();
  return subject;
}

/** Straight after a start, so with nothing warmed up. */
export async function crowd(world, whenDone) {
  const subject = await started(world, whenDone);
  let peak = 0;
  const watching = setInterval(() => {
    peak = Math.max(peak, subject.memory().total);
  }, 250);
  const startedAt = performance.now();
  const sent = times(1000, () => world.dm(subject.url, newUser(), 2000));
  const acks = await Promise.all(sent.map(({ acked }) => acked));
  await Promise.all(sent.map(({ answered }) => answered));
  clearInterval(watching);
  return {
    'all answered in, s': ((performance.now() - startedAt) / 1000).toFixed(1),
    'slowest ack, s': (Math.max(...acks) / 1000).toFixed(1),
    'peak MB': Math.round(peak),
  };
}

export async function longConversation(world, whenDone) {
  const subject = await started(world, whenDone);
  const user = newUser();
  await oneByOne(world, subject, 10_000, () => user);
  return compare({ new: () => world.turn(subject.url, newUser()), long: () => world.turn(subject.url, user) });
}

/** Each of these is one finished turn, as the gateway stores it, in one of 50,000 conversations. */
const A_MILLION_TURNS = `
  set session_replication_role = replica;
  insert into conversations (id, assistant, channel, key, shared, scope, due_at)
    select md5('c' || n)::uuid, 'bench', 'slack', 'old ' || n, false, 'gateway', null from generate_series(0, 49999) n;
  create temporary view old as
    select n, md5('c' || n % 50000)::uuid as conversation, md5('t' || n)::uuid as turn from generate_series(0, 999999) n;
  insert into turns (id, conversation_id, status, sender, reply_to, progress, finished_at)
    select turn, conversation, 'done', '{}', '{}', '{}', now() from old;
  insert into inbox (conversation_id, assistant, channel, platform_id, sender, text, attachments, reply_to, status, turn_id, sent_at)
    select conversation, 'bench', 'slack', 'old ' || n, '{}', 'A question', '[]', '{}', 'done', turn, now() from old;
  insert into history (conversation_id, position, turn_id, message)
    select conversation, n / 50000 * 2 + side, turn, '{"role":"user","content":[]}' from old, generate_series(1, 2) side;
  insert into outbox (key, conversation_id, turn_id, text, reply_to, status, maybe_sent)
    select turn, conversation, turn, 'An answer', '{}', 'sent', false from old;
  insert into model_calls (conversation_id, turn_id, assistant, provider, model, tier, purpose, input_tokens, output_tokens,
      cache_read_tokens, cache_write_tokens, latency_ms)
    select conversation, turn, 'bench', 'model', 'instant', 'main', 'turn', 20, 8, 0, 0, 1 from old`;

export async function largeStore(world, whenDone) {
  const [empty, full] = [await started(world, whenDone), await started(world, whenDone)];
  const host = readFileSync(join(full.folder, 'data/postgres/postmaster.pid'), 'utf8').split('\n')[4];
  const client = new pg.Client({ host, user: 'switchboard', database: 'postgres' });
  await client.connect();
  // What the server would have done by itself over the months, so that it does not do it during the measurement.
  for (const statement of [A_MILLION_TURNS, 'vacuum analyze', 'checkpoint']) await client.query(statement);
  await client.end();
  for (const subject of [empty, full]) await oneByOne(world, subject, 1000, newUser);
  return compare({ empty: () => world.turn(empty.url, newUser()), large: () => world.turn(full.url, newUser()) });
}

/** The two take turns, so that noise falls on both alike. */
async function compare(kinds) {
  const durations = Object.keys(kinds).map(() => []);
  for (let round = 0; round < 600; round++) {
    for (const [index, turn] of Object.values(kinds).entries()) durations[index].push(await turn());
  }
  const [first, second] = durations.map(median);
  const [firstName, secondName] = Object.keys(kinds);
  return {
    [`${firstName}, p50 ms`]: first.toFixed(1),
    [`${secondName}, p50 ms`]: second.toFixed(1),
    ratio: (second / first).toFixed(2),
  };
}

/** The heap is read after a full collection, since RSS alone shows only when the collector last chose to run. */
export async function growth(world, whenDone) {
  const subject = await started(world, whenDone, {
    nodeArgs: ['--expose-gc', '--import', import.meta.resolve('./heap.js')],
  });
  const figures = {};
  for (let turns = 10_000; turns <= 50_000; turns += 10_000) {
    for (let batch = 0; batch < 5; batch++) await together(world, subject, { conversations: 50, turns: 2000 });
    const { own } = subject.memory();
    // Longer than any timer that a turn leaves behind.
    await sleep(16_000);
    figures[`after ${turns} turns`] = { 'RSS under load, MB': Math.round(own), 'live heap, MB': await subject.heap() };
  }
  return figures;
}

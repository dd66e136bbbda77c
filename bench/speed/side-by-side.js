// Switchboard beside the floor and the Chat SDK. They take turns, round by round, so that noise falls on all alike.
import { setTimeout as sleep } from 'node:timers/promises';
import { median, newUser, oneByOne, times, together } from './loads.js';
import { chatSdk, floor, startRedis, switchboard } from './subjects.js';

const ROUNDS = 5;
const CONVERSATIONS = 50;
const TURNS_ALONE = 200;
const TURNS_TOGETHER = 2000;
const IDLE_MS = 15_000;
const RECOVERY_MS = 20_000;

export async function sideBySide(world, whenDone) {
  const redis = await startRedis();
  whenDone(redis.stop);
  const rows = [
    { name: 'floor', subject: await floor(world) },
    { name: 'Chat SDK on Redis', subject: await chatSdk(world, redis) },
    { name: 'Switchboard', subject: await switchboard(world) },
    { name: 'Switchboard on Redis', subject: await switchboard(world, { redis }) },
  ].map((row) => ({ ...row, starts: [], turns: [], rates: [] }));

  for (const { subject, starts } of rows) {
    whenDone(subject.remove);
    await subject.start();
    for (let round = 0; round < 3; round++) starts.push(await subject.stop().then(subject.start));
    await world.turn(subject.url, newUser());
  }
  await sleep(IDLE_MS);
  for (const row of rows) row.idle = row.subject.memory();

  for (let round = 0; round <= ROUNDS; round++) {
    for (const { subject, turns, rates } of rows) {
      const users = times(10, newUser);
      const alone = await oneByOne(world, subject, TURNS_ALONE, (turn) => users[turn % users.length]);
      const rate = await together(world, subject, { conversations: CONVERSATIONS, turns: TURNS_TOGETHER });
      // The first round only warms up.
      if (round === 0) continue;
      turns.push(...alone);
      rates.push(rate);
    }
  }
  const recovered = await Promise.all(rows.map(({ subject }) => answeredAfterKill(world, subject)));

  const [base] = rows;
  const against = (own, floors, digits) => `${own.toFixed(digits)} (${(own / floors).toFixed(2)} ×)`;
  return Object.fromEntries(
    rows.map(({ name, turns, rates, idle, starts }, index) => [
      name,
      {
        'turn p50, ms': against(median(turns), median(base.turns), 1),
        'turns/s': against(median(rates), median(base.rates), 0),
        'idle MB': Math.round(idle.total),
        'ready, s': Number((median(starts) / 1000).toFixed(2)),
        'answered after kill -9': recovered[index],
      },
    ]),
  );
}

/** Each message has been acknowledged, and is with the model, when the process is killed. */
async function answeredAfterKill(world, subject) {
  const sent = times(CONVERSATIONS, () => world.dm(subject.url, newUser(), 2000));
  await Promise.all(sent.map(({ acked }) => acked));
  await subject.stop('SIGKILL');
  const killedAt = performance.now();
  await subject.start();
  const delays = [];
  const all = Promise.all(sent.map(({ answered }) => answered.then(() => delays.push(performance.now() - killedAt))));
  await Promise.race([all, sleep(RECOVERY_MS, undefined, { ref: false })]);
  return `${delays.length} of ${sent.length}${delays.length > 0 ? `, in ${(delays.at(-1) / 1000).toFixed(0)} s` : ''}`;
}

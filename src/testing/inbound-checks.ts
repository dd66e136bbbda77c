import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Author, Delivery } from './driver.ts';
import { type Check, needed, type Trial } from './trial.ts';

/** How long to watch for something that must not happen. A slow machine can only hide a fault, never invent one. */
const WATCH_MS = 250;

/** What the platform has heard back so far. */
function watch({ acknowledged }: Delivery): { acknowledged?: boolean } {
  const seen: { acknowledged?: boolean } = {};
  void acknowledged?.then((answer) => Object.assign(seen, { acknowledged: answer }));
  return seen;
}

/** A message meets a store that is down. `meanwhile` runs before the store is back, and `after` once it is. */
async function outlastOutage<S, R>(
  trial: Trial<S, R>,
  words: string,
  meanwhile?: () => unknown,
  after?: () => unknown,
) {
  const mend = trial.host.inbox.fail();
  const delivery = await trial.driver.write(words, 'person');
  const seen = watch(delivery);
  await trial.untilOffered(words);
  await sleep(WATCH_MS);
  assert.ok(!seen.acknowledged, 'It acknowledged a message that could not be stored');
  await meanwhile?.();
  mend();
  await after?.();
  if (delivery.acknowledged) await needed(delivery.again, 'again() on its deliveries')();
  await trial.untilStored(words);
}

function ignores(author: Author, whom: string): Check {
  return {
    name: `ignores ${whom}`,
    async run(trial) {
      await trial.start();
      await trial.driver.write('an echo', author);
      await trial.hear('a question');
      await sleep(WATCH_MS);
      assert.equal(trial.stored('an echo').length, 0, `It stored a message from ${whom}`);
    },
  };
}

export const INBOUND_CHECKS = {
  acknowledgement: {
    name: 'acknowledges a message only once it is stored',
    async run(trial) {
      await trial.start();
      const release = trial.host.inbox.hold();
      try {
        const delivery = await trial.driver.write('a question', 'person');
        needed(delivery.acknowledged, '`acknowledged` on its deliveries');
        const seen = watch(delivery);
        await trial.untilOffered('a question');
        await sleep(WATCH_MS);
        assert.ok(!seen.acknowledged, 'It acknowledged a message before it was stored');
        release();
        await trial.until(() => seen.acknowledged === true, 'It never acknowledged a stored message');
      } finally {
        release();
      }
    },
  },

  recovery: {
    name: 'loses no message while the store is down, even if it is restarted meanwhile',
    async run(trial) {
      const channel = await trial.start();
      await trial.hear('a greeting');
      await outlastOutage(trial, 'a question');
      await outlastOutage(
        trial,
        'a reminder',
        () => channel.stop?.(),
        () => trial.start(),
      );
    },
  },

  duplicates: {
    name: 'takes a duplicate once, and the same words said twice twice',
    async run(trial) {
      await trial.start();
      const delivery = await trial.driver.write('a question', 'person');
      await trial.untilStored('a question');
      await needed(delivery.again, 'again() on its deliveries')();
      await trial.hear('a reminder');
      await sleep(WATCH_MS);
      assert.equal(trial.stored('a question').length, 1, 'It gave a duplicate an id of its own');
      await trial.driver.write('a question', 'person');
      await trial.until(() => trial.stored('a question').length === 2, 'It took a new message for a duplicate');
    },
  },

  itself: ignores('itself', 'itself'),
  bots: ignores('bot', 'other bots'),

  order: {
    name: 'keeps the order of a burst',
    async run(trial) {
      await trial.start();
      const burst = ['alpha', 'bravo', 'charlie', 'delta', 'echo', 'foxtrot'];
      for (const words of burst) {
        const { acknowledged } = await trial.driver.write(words, 'person');
        // Requests that are in flight together have no order to keep.
        if (!trial.driver.connection) await acknowledged;
      }
      for (const words of burst) await trial.untilStored(words);
      const { stored } = trial.host.inbox;
      const order = stored.map(({ text }) => burst.find((words) => text.includes(words))).filter(Boolean);
      assert.deepEqual(order, burst, 'It stored a burst out of order');
      const times = stored.flatMap(({ sentAt }) => sentAt?.getTime() ?? []);
      assert.deepEqual(
        times,
        times.toSorted((a, b) => a - b),
        'Its sentAt puts a burst out of order',
      );
    },
  },
} satisfies Record<string, Check>;

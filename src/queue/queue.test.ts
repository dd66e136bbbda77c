import { expect, onTestFinished, test } from 'vitest';
import { migratedDatabase } from '../../test/databases.ts';
import { startRedis } from '../../test/processes.ts';
import { bullQueue } from './bull-queue.ts';
import { lateQueue } from './late-queue.ts';
import { ownWorkerFirst } from './own-worker-first.ts';

const wakeOf = (id: string) =>
  ({ id, assistant: 'mandy', channel: 'slack', lastSender: '', scope: 'gateway', busy: false }) as const;

// In a gateway, the sweep would hide a queue that delivers nothing.
test.for(['Postgres', 'Redis'])(
  'on %s, a wake-up stays where there is room, and otherwise crosses over',
  async (backend, context) => {
    const store = { connection: { connectionString: (await migratedDatabase()).url }, deploymentId: 'test' };
    const redisUrl = backend === 'Redis' ? (await startRedis(context)).url : undefined;
    const open = async () => {
      const queue = ownWorkerFirst(await bullQueue({ name: 'conversations', store, redisUrl, log: console }));
      onTestFinished(queue.close);
      return queue;
    };
    const [gateway, worker] = [await open(), await open()];
    const taken: string[] = [];
    await worker.consume({
      hasRoomFor: () => true,
      take: async (wakes) => void taken.push(...wakes.map(({ id }) => id)),
    });

    worker.wake(wakeOf('here'));
    expect(taken.splice(0)).toEqual(['here']);

    const ids = Array.from({ length: 120 }, (_, index) => `c${index}`).sort();
    gateway.wake({ ...wakeOf('held by a worker'), busy: true });
    for (const id of ids) gateway.wake(wakeOf(id));
    await expect.poll(() => taken.toSorted()).toEqual(ids);
  },
);

test('a process keeps its own work until it has joined the queue, and tries again if it cannot', async () => {
  const store = { connection: { connectionString: (await migratedDatabase()).url }, deploymentId: 'test' };
  const open = () => bullQueue({ name: 'conversations', store, log: console });
  let tries = 0;
  const late = lateQueue(() => (tries++ === 0 ? Promise.reject(new Error('Away')) : open()), console, 10);
  const other = await open();
  onTestFinished(async () => void (await Promise.all([late.close(), other.close()])));
  const taken: string[] = [];
  await late.consume({ hasRoomFor: () => false, take: async (wakes) => void taken.push(...wakes.map(({ id }) => id)) });

  late.send(wakeOf('its own'));
  expect([taken, tries]).toEqual([['its own'], 0]);
  other.send(wakeOf("another's"));
  await expect.poll(() => taken).toEqual(['its own', "another's"]);
});

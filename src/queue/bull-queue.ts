import { createPostgresBackend, type Processor, Queue, Worker, withBackend } from 'bullmq';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import { isForGateways } from '../store/conversations.ts';
import type { Store } from '../store/open.ts';
import { settlesWithin } from '../time/deadline.ts';
import type { WakeQueue } from './queue.ts';

const CLOSE_TIMEOUT_MS = 2000;
const QUIET_BETWEEN_ERRORS_MS = 10_000;

interface Options {
  name: string;
  store: Pick<Store, 'connection' | 'deploymentId'>;
  redisUrl?: string;
  concurrency: number;
  log: Logger;
}

/** What we use of BullMQ, on either backend. */
interface Backend {
  queue: Pick<Queue<string>, 'add' | 'close'> & NodeJS.EventEmitter;
  startWorker(
    processor: Processor<string>,
  ): Pick<Worker<string>, 'pause' | 'close' | 'waitUntilReady'> & NodeJS.EventEmitter;
  /** While it is not, wake-ups would only pile up in memory. */
  isConnected(): boolean;
  disconnect(): void;
}

const workerOptions = (concurrency: number) => ({
  concurrency,
  lockDuration: 8000,
  stalledInterval: 2000,
  runRetryDelay: 1000,
  drainDelay: 2,
});

/** The queue that gateways and workers share: BullMQ on Postgres or, given a URL, on Redis. */
export async function bullQueue(options: Options): Promise<WakeQueue> {
  const backend = options.redisUrl ? await onRedis(options.redisUrl, options) : await onPostgres(options);
  let worker: ReturnType<Backend['startWorker']> | undefined;

  let quietUntil = 0;
  const report = (error: unknown) => {
    if (Date.now() < quietUntil) return;
    quietUntil = Date.now() + QUIET_BETWEEN_ERRORS_MS;
    options.log.warn({ error }, 'The queue is unavailable. Until it is back, answers come a few seconds late');
  };
  backend.queue.on('error', report);

  return {
    wake(conversation) {
      const { id, fence, busy } = conversation;
      if (busy || !isForGateways(conversation) || !backend.isConnected()) return;
      // Wake-ups fold into one until a worker takes the lease. After that the fence has moved on, so a job that died
      // with its worker cannot swallow the sweep's.
      const deduplication = { id: `${id}-${fence}`, keepLastIfActive: true };
      backend.queue.add('wake', id, { deduplication, removeOnComplete: true, removeOnFail: true }).catch(report);
    },
    async consume(work) {
      worker = backend.startWorker((job) => work(job.data)).on('error', report);
      await worker.waitUntilReady();
    },
    ownConversations: () => undefined,
    async pause() {
      await worker?.pause(true);
    },
    async close() {
      // With the backend down, BullMQ would wait for it.
      await settlesWithin(CLOSE_TIMEOUT_MS, Promise.all([worker?.close(), backend.queue.close()]));
      quietUntil = Number.POSITIVE_INFINITY;
      backend.disconnect();
    },
  };
}

async function onPostgres({ name, store, concurrency }: Options): Promise<Backend> {
  const bull = withBackend(createPostgresBackend);
  // A wake-up is not worth a flush to disk: the sweep makes up for one that a crash loses.
  const connection = { ...store.connection, max: 4, options: '-c synchronous_commit=off' };
  const queue = new bull.Queue<string>(name, { connection: { ...connection, migrate: true } });
  await queue.waitUntilReady();
  return {
    queue,
    startWorker: (processor) => new bull.Worker<string>(name, processor, { connection, ...workerOptions(concurrency) }),
    isConnected: () => true,
    disconnect: () => undefined,
  };
}

async function onRedis(url: string, { name, store, concurrency }: Options): Promise<Backend> {
  const { Redis } = await import('ioredis');
  const connection = new Redis(url, { lazyConnect: true, maxRetriesPerRequest: null });
  let cause: unknown;
  connection.on('error', (error) => {
    cause = error;
  });
  await connection.connect().catch((error) => {
    connection.disconnect();
    throw new SwitchboardError('queue_unreachable', `Could not reach Redis: ${describeError(cause ?? error)}`, {
      hint: 'Check storage.redis_url, and that the server is running.',
    });
  });
  const shared = { connection, prefix: `switchboard-${store.deploymentId}` };
  return {
    queue: new Queue<string>(name, shared),
    startWorker: (processor) => new Worker<string>(name, processor, { ...shared, ...workerOptions(concurrency) }),
    isConnected: () => connection.status === 'ready',
    disconnect: () => connection.disconnect(),
  };
}

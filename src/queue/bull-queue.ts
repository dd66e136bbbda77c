import { createPostgresBackend, type Processor, Queue, Worker, withBackend } from 'bullmq';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { Wake } from '../store/conversations.ts';
import type { Store } from '../store/open.ts';
import { settlesWithin } from '../time/deadline.ts';
import type { SharedQueue } from './queue.ts';

const CLOSE_TIMEOUT_MS = 2000;
const ADD_TIMEOUT_MS = 5000;
const WAKES_A_JOB = 50;
/** Any more are left to the sweep. */
const MOST_UNSENT = 1000;
const QUIET_BETWEEN_ERRORS_MS = 10_000;

interface Options {
  name: string;
  store: Pick<Store, 'connection' | 'deploymentId'>;
  redisUrl?: string;
  log: Logger;
}

/** What we use of BullMQ, on either backend. */
interface Backend {
  queue: Pick<Queue<Wake[]>, 'add' | 'close'> & NodeJS.EventEmitter;
  startWorker(
    processor: Processor<Wake[]>,
  ): Pick<Worker<Wake[]>, 'pause' | 'close' | 'waitUntilReady'> & NodeJS.EventEmitter;
  /** While it is not, wake-ups would only pile up in memory. */
  isConnected(): boolean;
  disconnect(): void;
}

/** A job is done once its conversations have slots, so few are needed at once. */
const WORKER_OPTIONS = {
  concurrency: 2,
  lockDuration: 8000,
  stalledInterval: 2000,
  runRetryDelay: 1000,
  drainDelay: 2,
};

/** The queue that gateways and workers share: BullMQ on Postgres or, given a URL, on Redis. */
export async function bullQueue(options: Options): Promise<SharedQueue> {
  const backend = options.redisUrl ? await onRedis(options.redisUrl, options) : await onPostgres(options);
  let worker: ReturnType<Backend['startWorker']> | undefined;

  let quietUntil = 0;
  const report = (error: unknown) => {
    if (Date.now() < quietUntil) return;
    quietUntil = Date.now() + QUIET_BETWEEN_ERRORS_MS;
    options.log.warn({ error }, 'The queue is unavailable. Until it is back, answers come up to a second late');
  };
  backend.queue.on('error', report);

  // Wake-ups that gather while one job is being added go together in the next.
  const unsent: Wake[] = [];
  let sending: Promise<void> | undefined;
  const sendAll = async () => {
    while (unsent.length > 0) {
      const wakes = unsent.splice(0, WAKES_A_JOB);
      const adding = backend.queue.add('wake', wakes, { removeOnComplete: true, removeOnFail: true });
      await settlesWithin(ADD_TIMEOUT_MS, adding.catch(report));
    }
    sending = undefined;
  };

  return {
    send(conversation) {
      if (!backend.isConnected() || unsent.length >= MOST_UNSENT) return;
      unsent.push(conversation);
      sending ??= sendAll();
    },
    async consume(consumer) {
      // An earlier version's jobs hold only an id. The sweep finds their work.
      worker = backend.startWorker(({ data }) => consumer.take(Array.isArray(data) ? data : [])).on('error', report);
      await worker.waitUntilReady();
    },
    async pause() {
      await worker?.pause(true);
    },
    async close() {
      // With the backend down, BullMQ would wait for it.
      if (sending) await settlesWithin(CLOSE_TIMEOUT_MS, sending);
      await settlesWithin(CLOSE_TIMEOUT_MS, Promise.all([worker?.close(), backend.queue.close()]));
      quietUntil = Number.POSITIVE_INFINITY;
      backend.disconnect();
    },
  };
}

async function onPostgres({ name, store }: Options): Promise<Backend> {
  const bull = withBackend(createPostgresBackend);
  // A wake-up is not worth a flush to disk: the sweep makes up for one that a crash loses.
  const connection = { ...store.connection, max: 4, options: '-c synchronous_commit=off' };
  const queue = new bull.Queue<Wake[]>(name, { connection: { ...connection, migrate: true } });
  await queue.waitUntilReady();
  return {
    queue,
    startWorker: (processor) => new bull.Worker<Wake[]>(name, processor, { connection, ...WORKER_OPTIONS }),
    isConnected: () => true,
    disconnect: () => undefined,
  };
}

async function onRedis(url: string, { name, store }: Options): Promise<Backend> {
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
    queue: new Queue<Wake[]>(name, shared),
    startWorker: (processor) => new Worker<Wake[]>(name, processor, { ...shared, ...WORKER_OPTIONS }),
    isConnected: () => connection.status === 'ready',
    disconnect: () => connection.disconnect(),
  };
}

import type { Logger } from '../sdk/plugin.ts';
import { settlesWithin } from '../time/deadline.ts';
import type { Consumer, SharedQueue } from './queue.ts';

const JOIN_AFTER_MS = 10_000;
const STOP_PATIENCE_MS = 2000;

/**
 * For a process that answers what it takes in, and so can start without the shared queue, which is slow to open. Until
 * it has joined that, it keeps all of its own work, and the sweep finds that of other processes.
 */
export function lateQueue(open: () => Promise<SharedQueue>, log: Logger, joinAfterMs = JOIN_AFTER_MS): SharedQueue {
  let own: Consumer | undefined;
  let shared: SharedQueue | undefined;
  let joining: Promise<void> | undefined;
  let timer: NodeJS.Timeout | undefined;

  const join = async (consumer: Consumer) => {
    const queue = await open();
    try {
      await queue.consume(consumer);
    } finally {
      shared = queue;
    }
  };
  const joinLater = (consumer: Consumer) => {
    timer = setTimeout(() => {
      joining = join(consumer).catch((error) => {
        log.warn({ error }, 'The queue could not be joined. Until it is, some answers come up to a second late');
        if (own && !shared) joinLater(consumer);
      });
    }, joinAfterMs);
  };
  const stopJoining = async () => {
    own = undefined;
    clearTimeout(timer);
    if (joining) await settlesWithin(STOP_PATIENCE_MS, joining);
  };

  return {
    send(conversation) {
      if (shared) shared.send(conversation);
      else void own?.take([conversation]);
    },
    async consume(consumer) {
      own = consumer;
      joinLater(consumer);
    },
    pause: () => stopJoining().then(() => shared?.pause()),
    close: () => stopJoining().then(() => shared?.close()),
  };
}

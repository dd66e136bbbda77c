import type { Logger } from '../sdk/plugin.ts';
import { isForGateways } from '../store/conversations.ts';
import { settlesWithin } from '../time/deadline.ts';
import type { Consumer, WakeQueue } from './queue.ts';

const JOIN_AFTER_MS = 10_000;
const STOP_PATIENCE_MS = 2000;

/**
 * For a process that answers what it takes in, and so can start without the shared queue, which is slow to open. Until
 * it has joined that, it keeps all of its own work, and the sweep finds that of other processes.
 */
export function lateQueue(open: () => Promise<WakeQueue>, log: Logger, joinAfterMs = JOIN_AFTER_MS): WakeQueue {
  let own: Consumer | undefined;
  let shared: WakeQueue | undefined;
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
    wake(conversation) {
      if (shared) shared.wake(conversation);
      else if (!conversation.busy && isForGateways(conversation)) void own?.take([conversation]);
    },
    async consume(consumer) {
      own = consumer;
      joinLater(consumer);
    },
    ownConversations: () => undefined,
    pause: () => stopJoining().then(() => shared?.pause()),
    close: () => stopJoining().then(() => shared?.close()),
  };
}

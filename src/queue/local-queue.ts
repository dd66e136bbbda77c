import { isForGateways } from '../store/conversations.ts';
import type { Consumer, WakeQueue } from './queue.ts';

/** For a command that runs its own turns. It takes only the conversations that the command began. */
export function localQueue(): WakeQueue {
  const own = new Set<string>();
  let worker: Consumer | undefined;
  const pause = async () => {
    worker = undefined;
  };
  return {
    wake(conversation) {
      const { id, busy } = conversation;
      if (isForGateways(conversation)) return;
      own.add(id);
      if (!busy) void worker?.take([conversation]);
    },
    async consume(consumer) {
      worker = consumer;
    },
    ownConversations: () => [...own],
    pause,
    close: pause,
  };
}

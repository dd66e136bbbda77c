import { isForGateways } from '../store/conversations.ts';
import type { WakeQueue } from './queue.ts';

/** For a command that runs its own turns. It takes only the conversations that the command began. */
export function localQueue(): WakeQueue {
  const own = new Set<string>();
  let work: ((conversationId: string) => Promise<void>) | undefined;
  const pause = async () => {
    work = undefined;
  };
  return {
    wake(conversation) {
      const { id, busy } = conversation;
      if (isForGateways(conversation)) return;
      own.add(id);
      if (!busy) void work?.(id);
    },
    async consume(handler) {
      work = handler;
    },
    ownConversations: () => [...own],
    pause,
    close: pause,
  };
}

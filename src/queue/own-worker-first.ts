import { isForGateways } from '../store/conversations.ts';
import type { Consumer, SharedQueue, WakeQueue } from './queue.ts';

/** Shares only the work that this process has no room for. The hop would cost as much as the turn does. */
export function ownWorkerFirst(shared: SharedQueue): WakeQueue {
  let own: Consumer | undefined;
  return {
    wake(conversation) {
      if (conversation.busy || !isForGateways(conversation)) return;
      if (own?.hasRoomFor(conversation)) void own.take([conversation]);
      else shared.send(conversation);
    },
    consume(consumer) {
      own = consumer;
      return shared.consume(consumer);
    },
    ownConversations: () => undefined,
    pause() {
      own = undefined;
      return shared.pause();
    },
    close: () => shared.close(),
  };
}

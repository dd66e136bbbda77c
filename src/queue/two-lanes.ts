import type { Wake } from '../store/conversations.ts';
import type { WakeQueue } from './queue.ts';

/** Calls have a queue and slots of their own. A place at the front would not do: every slot may be busy for minutes. */
export function twoLanes(text: WakeQueue, calls: WakeQueue, isCall: (conversation: Wake) => boolean): WakeQueue {
  const inBoth = async (step: (lane: WakeQueue) => Promise<void>) => void (await Promise.all([text, calls].map(step)));
  return {
    wake: (conversation) => (isCall(conversation) ? calls : text).wake(conversation),
    consume: (work) => inBoth((lane) => lane.consume(work)),
    ownConversations: () => text.ownConversations(),
    pause: () => inBoth((lane) => lane.pause()),
    close: () => inBoth((lane) => lane.close()),
  };
}

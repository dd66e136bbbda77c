import type { Wake } from '../store/conversations.ts';
import type { Consumer, WakeQueue } from './queue.ts';

/** Calls have a queue of their own, since a worker that is full of text takes nothing more from the other. */
export function twoLanes(
  text: WakeQueue,
  openCalls: () => Promise<WakeQueue>,
  isCall: (conversation: Wake) => boolean,
): WakeQueue & { expectCalls(): Promise<void> } {
  let calls: WakeQueue | undefined;
  let consumer: Consumer | undefined;
  const inBoth = async (step: (lane: WakeQueue) => Promise<void>) =>
    void (await Promise.all([step(text), calls && step(calls)]));
  return {
    wake: (conversation) => (calls && isCall(conversation) ? calls : text).wake(conversation),
    consume(work) {
      consumer = work;
      return inBoth((lane) => lane.consume(work));
    },
    ownConversations: () => text.ownConversations(),
    pause: () => inBoth((lane) => lane.pause()),
    close: () => inBoth((lane) => lane.close()),
    /** The second lane costs connections, so it is opened only once an assistant takes calls. */
    async expectCalls() {
      if (calls) return;
      calls = await openCalls();
      if (consumer) await calls.consume(consumer);
    },
  };
}

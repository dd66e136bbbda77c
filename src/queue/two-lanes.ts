import type { Wake } from '../store/conversations.ts';
import type { WakeQueue } from './queue.ts';

type Work = Parameters<WakeQueue['consume']>[0];

/** Calls have a queue and slots of their own. A place at the front would not do: every slot may be busy for minutes. */
export function twoLanes(
  text: WakeQueue,
  openCalls: () => Promise<WakeQueue>,
  isCall: (conversation: Wake) => boolean,
): WakeQueue & { expectCalls(): Promise<void> } {
  let calls: WakeQueue | undefined;
  let consumer: Work | undefined;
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

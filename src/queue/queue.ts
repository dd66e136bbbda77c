import type { Wake } from '../store/conversations.ts';

/** Says that conversations have work. It carries nothing else, so a wake-up that is lost costs only the wait for a sweep. */
export interface WakeQueue {
  /** Never throws and never waits: the work is safe in the store already. */
  wake(conversation: Wake): void;
  /** Begins to hand conversations to `work`, which must not throw. */
  consume(work: (conversationId: string) => Promise<void>): Promise<void>;
  /** The conversations that this queue alone may take. Undefined: those of any gateway. */
  ownConversations(): string[] | undefined;
  /** Hands out no more. */
  pause(): Promise<void>;
  close(): Promise<void>;
}

import type { Wake } from '../store/conversations.ts';

/** A worker, as a queue sees it. Neither method may throw. */
export interface Consumer {
  /** Whether it would begin on this conversation without a wait. */
  hasRoomFor(conversation: Wake): boolean;
  /** Resolves once it has room for more. */
  take(conversations: Wake[]): Promise<void>;
}

/** Says that conversations have work. It carries nothing else, so a wake-up that is lost costs only the wait for a sweep. */
export interface WakeQueue {
  /** Never throws and never waits: the work is safe in the store already. */
  wake(conversation: Wake): void;
  /** Begins to hand conversations to this process's worker. */
  consume(consumer: Consumer): Promise<void>;
  /** The conversations that this queue alone may take. Undefined: those of any gateway. */
  ownConversations(): string[] | undefined;
  /** Hands out no more. */
  pause(): Promise<void>;
  close(): Promise<void>;
}

/** Carries wake-ups from one process to any that has room. */
export interface SharedQueue extends Pick<WakeQueue, 'consume' | 'pause' | 'close'> {
  /** Never throws and never waits. */
  send(conversation: Wake): void;
}

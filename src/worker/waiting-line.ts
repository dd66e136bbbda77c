import type { Wake } from '../store/conversations.ts';

/** Past these, a conversation waits in the store alone, where the sweep finds it. */
const MOST_WAITING = { ofAssistant: 2000, ofSender: 1000 };

/** Conversations that wait for a slot. Assistants take turns, and so do each one's senders, so a flood delays only itself. */
export class WaitingLine {
  /** In the order of their turns. */
  readonly #assistants = new Map<string, { size: number; senders: Map<string, Set<Wake>> }>();
  readonly #ids = new Set<string>();

  get size(): number {
    return this.#ids.size;
  }

  /** `evenIfFull` is for what has waited longest, which newcomers must not keep out. */
  add(conversation: Wake, { evenIfFull = false } = {}): void {
    const { id, assistant, lastSender } = conversation;
    const own = this.#assistants.get(assistant) ?? { size: 0, senders: new Map<string, Set<Wake>>() };
    const waiting = own.senders.get(lastSender) ?? new Set();
    const isFull = own.size >= MOST_WAITING.ofAssistant || waiting.size >= MOST_WAITING.ofSender;
    if (this.#ids.has(id) || (isFull && !evenIfFull)) return;

    this.#ids.add(id);
    own.size++;
    own.senders.set(lastSender, waiting.add(conversation));
    this.#assistants.set(assistant, own);
  }

  /** The next in turn, passing over assistants and senders that may not have a slot now. */
  take(mayHaveSlot: (assistant: string, sender?: string) => boolean): Wake | undefined {
    for (const [assistant, own] of this.#assistants) {
      if (!mayHaveSlot(assistant)) continue;
      for (const [sender, waiting] of own.senders) {
        const [conversation] = waiting;
        if (!conversation || !mayHaveSlot(assistant, sender)) continue;

        waiting.delete(conversation);
        this.#ids.delete(conversation.id);
        own.senders.delete(sender);
        if (waiting.size > 0) own.senders.set(sender, waiting);
        this.#assistants.delete(assistant);
        if (--own.size > 0) this.#assistants.set(assistant, own);
        return conversation;
      }
    }
    return undefined;
  }
}

import type { Rush } from '../net/rush.ts';
import type { Wake } from '../store/conversations.ts';
import { Pace } from './pace.ts';
import { WaitingLine } from './waiting-line.ts';

/** One slot in so many is kept from an assistant for the others, and as many again from a sender for the assistant's others. */
const SPARE_ONE_IN = 10;

interface Parts {
  count: number;
  hasOtherAssistants(): boolean;
  /** While it is on, these shifts give way. */
  rush?: Rush;
  /** Must not throw. */
  work(conversation: Wake): Promise<void>;
}

/** Runs a bounded number of shifts at once, and keeps the rest waiting, fairly. */
export class Slots {
  readonly running = new Set<Promise<void>>();
  readonly #parts: Parts;
  readonly #line = new WaitingLine();
  readonly #held = new Map<string, number>();
  #whenRoom: (() => void)[] = [];
  readonly #pace: Pace;
  #closed = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#pace = new Pace(parts.rush, () => this.#fill());
  }

  get hasRoom(): boolean {
    return !this.#closed && this.running.size + this.#line.size < this.#parts.count;
  }

  /** A flood fills the line, but not the slots that are kept from it. While more may begin, all in the line are over their share. */
  hasRoomFor({ assistant, lastSender }: Wake): boolean {
    return (
      this.hasRoom || (this.#mayBegin && this.#isWithinShare(assistant) && this.#isWithinShare(assistant, lastSender))
    );
  }

  add(conversation: Wake, options?: { evenIfFull: boolean }): void {
    this.#line.add(conversation, options);
    this.#fill();
  }

  /** Resolves once there is room, or never will be again. */
  async room(): Promise<void> {
    if (!this.hasRoom && !this.#closed) await new Promise<void>((resolve) => this.#whenRoom.push(resolve));
  }

  /** Begins no more. */
  close(): void {
    this.#closed = true;
    this.#fill();
  }

  get #mayBegin(): boolean {
    return !this.#closed && this.#pace.allowsStart && this.running.size < this.#parts.count;
  }

  #fill(): void {
    while (this.#mayBegin) {
      const conversation = this.#line.take((assistant, sender) => this.#isWithinShare(assistant, sender));
      if (!conversation) break;
      this.#begin(conversation);
    }
    if (this.hasRoom || this.#closed) for (const resolve of this.#whenRoom.splice(0)) resolve();
  }

  #isWithinShare(assistant: string, sender?: string): boolean {
    const { count } = this.#parts;
    const spare = Math.floor(count / SPARE_ONE_IN);
    const ofAssistant = this.#parts.hasOtherAssistants() ? count - spare : count;
    const share = sender === undefined ? ofAssistant : ofAssistant - spare;
    return (this.#held.get(holderOf(assistant, sender)) ?? 0) < share;
  }

  #begin(conversation: Wake): void {
    this.#pace.noteStart();
    this.#count(conversation, 1);
    const shift = this.#parts.work(conversation).finally(() => {
      this.running.delete(shift);
      this.#count(conversation, -1);
      this.#fill();
    });
    this.running.add(shift);
  }

  #count({ assistant, lastSender }: Wake, change: number): void {
    for (const holder of [holderOf(assistant), holderOf(assistant, lastSender)]) {
      const held = (this.#held.get(holder) ?? 0) + change;
      if (held > 0) this.#held.set(holder, held);
      else this.#held.delete(holder);
    }
  }
}

/** An assistant's id has no space in it. */
const holderOf = (assistant: string, sender?: string) => (sender === undefined ? assistant : `${assistant} ${sender}`);

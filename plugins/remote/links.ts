import { EventEmitter, once } from 'node:events';
import type { Answer, Question, Registration } from './frames.ts';

/** A way to a registered provider: its socket, or the process that holds its socket. */
export interface Link {
  registration: Registration;
  /** `hear` gets each answer up to a reply or an error, unless the result is called first, which cancels. */
  ask(question: Question, hear: (answer: Answer) => void): () => void;
}

/** The links of one provider config. The newest takes every request, since an older may be dead and not know it yet. */
export class Links {
  readonly #links = new Set<Link>();
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #hasHadOne = false;

  add(link: Link): void {
    this.#links.add(link);
    this.#hasHadOne = true;
    this.#changes.emit('settled');
  }

  remove(link: Link): void {
    this.#links.delete(link);
  }

  get current(): Link | undefined {
    return [...this.#links].at(-1);
  }

  /** Only the first registration is waited for. After that, having no link is a failure to move on from. */
  async newest(waitUntil: number, signal?: AbortSignal): Promise<Link | undefined> {
    const waitMs = waitUntil - Date.now();
    if (!this.#hasHadOne && waitMs > 0) {
      const giveUp = () => this.#changes.emit('settled');
      const timer = setTimeout(giveUp, waitMs);
      await once(this.#changes, 'settled', { signal }).finally(() => clearTimeout(timer));
    }
    return this.current;
  }
}

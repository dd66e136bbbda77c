import type { Usage } from '../sdk/provider.ts';

/** The shortest time for which the vendors keep a prefix. */
const WARM_MS = 300_000;

/** Remembers how much of each conversation's prompt a model is likely to have in its cache. */
export class WarmPrefixes {
  /** In the order in which they go cold. */
  readonly #prefixes = new Map<string, { tokens: number; coldAt: number }>();

  /** A prompt that has become shorter has been summarised or cut, and so begins differently. */
  cachedOf(key: string, promptTokens: number, now: number): number {
    const prefix = this.#prefixes.get(key);
    return prefix && now < prefix.coldAt && prefix.tokens <= promptTokens ? prefix.tokens : 0;
  }

  note(key: string, promptTokens: number, usage: Required<Usage>, now: number): void {
    for (const [other, { coldAt }] of this.#prefixes) {
      if (coldAt > now) break;
      this.#prefixes.delete(other);
    }
    this.#prefixes.delete(key);
    if (usage.cacheReadTokens + usage.cacheWriteTokens > 0) {
      this.#prefixes.set(key, { tokens: promptTokens, coldAt: now + WARM_MS });
    }
  }
}

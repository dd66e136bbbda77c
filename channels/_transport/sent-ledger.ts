import { createHash } from 'node:crypto';
import type { OutboundPart, PluginStorage } from 'switchboard/sdk';

/** Longer than the outbox keeps trying. */
const KEPT = { ttlMs: 48 * 3_600_000 };

/** Platforms trim what they are sent. */
const digest = (text: string) => createHash('sha256').update(text.trim()).digest('base64url');

/**
 * Where history shows no key of ours, an uncertain send can be known only by its text. This keeps what each
 * part said when it was sent, which for a draft is not what it says now, and which part each message belongs to, so
 * that an earlier message with the same words is not taken for it.
 */
export function sentLedger(storage: PluginStorage) {
  const claim = (messageId: string, key: string) => storage.set(`owner:${messageId}`, key, KEPT);

  return {
    attempting: ({ key, text }: Pick<OutboundPart, 'key' | 'text'>) =>
      storage.set(`attempt:${key}`, digest(text), KEPT),
    claim,

    /** Which of the bot's own messages is this part's. */
    async find(
      key: string,
      ownMessages: () => Promise<{ id: string; content: string }[]>,
    ): Promise<string | undefined> {
      const said = await storage.get(`attempt:${key}`);
      if (said === undefined) return undefined;
      for (const { id, content } of (await ownMessages()).toReversed()) {
        const owner = await storage.get(`owner:${id}`);
        if (owner === undefined ? digest(content) !== said : owner !== key) continue;
        await claim(id, key);
        return id;
      }
      return undefined;
    },
  };
}

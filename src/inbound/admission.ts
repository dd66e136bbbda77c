import type { InboundMessage } from '../sdk/channel.ts';
import { matchesWildcard } from '../text/wildcard.ts';

export const MAX_TEXT_LENGTH = 100_000;
/** Past this, the window that is nearest to its end ends early. */
const MOST_WINDOWS = 100_000;

/** Why a message is not taken: the reason for admins and, where it would help them, a notice for the sender. */
export interface Objection {
  code: 'not_allowed' | 'rate_limited' | 'too_large';
  reason: string;
  notice?: string;
}

/** An entry matches a sender's id or one of their groups, in any case. `*` stands for any run of characters. */
export function isAllowed(
  allow: 'everyone' | readonly string[],
  { sender, groups = [] }: Pick<InboundMessage, 'sender' | 'groups'>,
): boolean {
  return (
    allow === 'everyone' ||
    allow.some((entry) => [sender.id, ...groups].some((id) => matchesWildcard(entry.toLowerCase(), id.toLowerCase())))
  );
}

/** Counts each sender's messages within a minute of their first. */
export class RateWindows {
  readonly #windows = new Map<string, { endsAt: number; count: number; lastId: string }>();

  /** How many messages the sender has sent in their current minute, this one included. A platform's twin counts once. */
  count(sender: string, messageId: string, nowMs: number): number {
    // Windows are kept in the order in which they end.
    for (const [key, { endsAt }] of this.#windows) {
      if (endsAt > nowMs && this.#windows.size <= MOST_WINDOWS) break;
      this.#windows.delete(key);
    }
    const window = this.#windows.get(sender) ?? { endsAt: nowMs + 60_000, count: 1, lastId: messageId };
    this.#windows.set(sender, window);
    if (window.lastId !== messageId) window.count += 1;
    window.lastId = messageId;
    return window.count;
  }
}

export function objectionTo(message: InboundMessage, countThisMinute: number, limit: number): Objection | undefined {
  if (countThisMinute > limit) {
    const notice =
      'You are sending messages faster than I can take them. Please wait a minute, then send the last ones again.';
    // One notice a minute, or a flood would draw a flood.
    return {
      code: 'rate_limited',
      reason: `sent over ${limit} messages a minute`,
      notice: countThisMinute === limit + 1 ? notice : undefined,
    };
  }
  if (message.text.length > MAX_TEXT_LENGTH) {
    const limitText = MAX_TEXT_LENGTH.toLocaleString('en');
    return {
      code: 'too_large',
      reason: `sent over ${limitText} characters`,
      notice: `That is too long for me. Please keep a message under ${limitText} characters.`,
    };
  }
  return undefined;
}

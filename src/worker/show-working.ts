import type { HeldConversation } from '../outbound/held-conversation.ts';
import type { JsonObject } from '../sdk/json.ts';

/** A quicker answer needs no sign that it is coming. */
const SHOW_AFTER_MS = 300;

/** Has the channel show that an answer is coming, until the result is called. */
export function showWorking({ channel, log }: HeldConversation, replyTo: JsonObject): () => void {
  const working = new AbortController();
  const timer = setTimeout(async () => {
    try {
      await channel?.showWorking?.(replyTo, working.signal);
    } catch (error) {
      log.debug({ error }, 'The working indicator failed');
    }
  }, SHOW_AFTER_MS);
  return () => {
    clearTimeout(timer);
    working.abort(null);
  };
}

import { SwitchboardError } from './errors.ts';
import type { Json } from './json.ts';

/** Leaves room, in one Postgres notification, for saying whose news it is. */
const MAX_NEWS_BYTES = 7000;

/**
 * Passing word to the same plugin in every process, this one included, in the order of publishing. News is not kept,
 * and is lost while the database is away: where the outcome matters, have the listener answer, or use `storage`.
 */
export interface PluginNews {
  /** Throws `too_large` if topic and payload, as JSON, are over 7,000 bytes. */
  publish(topic: string, payload?: Json): void;
  /** Resolves, once news is being heard, to the way to stop. */
  subscribe(topic: string, listener: (payload: Json) => unknown): Promise<() => void>;
}

/** One owner's share of a carrier that many use. A listener's failure reaches neither the publisher nor the carrier. */
export function newsOf(owner: string[], carrier: PluginNews, onError: (error: unknown) => void): PluginNews {
  const own = (topic: string) => `${owner.join('/')} ${topic}`;
  return {
    publish(topic, payload = null) {
      const json = JSON.stringify([topic, payload]);
      if (Buffer.byteLength(json) > MAX_NEWS_BYTES) {
        throw new SwitchboardError('too_large', `A piece of news may be at most ${MAX_NEWS_BYTES} bytes`, {
          hint: 'Put it in storage, and publish its key.',
        });
      }
      // Listeners in this process get a copy, as those in others do.
      carrier.publish(own(topic), JSON.parse(json)[1]);
    },
    subscribe: (topic, listener) =>
      carrier.subscribe(own(topic), (payload) => Promise.resolve(payload).then(listener).catch(onError)),
  };
}

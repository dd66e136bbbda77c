import { EventEmitter } from 'node:events';
import type { PluginNews } from '../sdk/news.ts';

/** A carrier of news within one process. */
export function memoryNews(): PluginNews {
  const topics = new EventEmitter().setMaxListeners(0);
  return {
    publish: (topic, payload) => void topics.emit(topic, payload),
    async subscribe(topic, listener) {
      topics.on(topic, listener);
      return () => void topics.off(topic, listener);
    },
  };
}

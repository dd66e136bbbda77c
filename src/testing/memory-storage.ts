import type { Json } from '../sdk/json.ts';
import type { PluginStorage } from '../sdk/plugin.ts';

/** A plugin's storage without the database. Values pass through JSON, as they do there. */
export function memoryStorage(): PluginStorage {
  const entries = new Map<string, { json: string; expiresAt: number }>();
  const live = (key: string) => {
    const entry = entries.get(key);
    return entry && entry.expiresAt > Date.now() ? entry : undefined;
  };
  const read = (key: string): Json | undefined => {
    const entry = live(key);
    return entry && JSON.parse(entry.json);
  };

  return {
    get: async (key) => read(key),
    async set(key, value, { ttlMs = Infinity } = {}) {
      entries.set(key, { json: JSON.stringify(value), expiresAt: Date.now() + ttlMs });
    },
    async increment(key, { ttlMs = Infinity } = {}) {
      const count = Number(read(key) ?? 0) + 1;
      entries.set(key, { json: String(count), expiresAt: live(key)?.expiresAt ?? Date.now() + ttlMs });
      return count;
    },
    delete: async (key) => void entries.delete(key),
    list: async (prefix = '') =>
      [...entries.keys()].sort().flatMap((key) => {
        const value = key.startsWith(prefix) ? read(key) : undefined;
        return value === undefined ? [] : [{ key, value }];
      }),
  };
}

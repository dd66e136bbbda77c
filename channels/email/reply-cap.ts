import type { PluginStorage } from 'switchboard/sdk';

const HOUR_MS = 3_600_000;

/** Ends an exchange with a robot that bears no mark of one. The day's cap is for one too slow to reach the hour's. */
export function replyCap(storage: PluginStorage, perHour: number) {
  const windows = [
    { name: 'an hour', ttlMs: HOUR_MS, limit: perHour },
    { name: 'a day', ttlMs: 24 * HOUR_MS, limit: 5 * perHour },
  ];
  return {
    async whyCapped(sender: string): Promise<string | undefined> {
      for (const { name, ttlMs, limit } of windows) {
        const count = Number((await storage.get(`replies:${ttlMs}:${sender}`)) ?? 0);
        if (count >= limit) return `has had ${limit} replies in ${name} (see replies_per_hour)`;
      }
      return undefined;
    },
    async count(sender: string): Promise<void> {
      for (const { ttlMs } of windows) await storage.increment(`replies:${ttlMs}:${sender}`, { ttlMs });
    },
  };
}

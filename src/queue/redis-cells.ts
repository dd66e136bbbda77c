import { Redis } from 'ioredis';
import { CELL_LIFE_MS, type SharedCells } from '../store/shared-cells.ts';

const SWAP = `
  if (redis.call('get', KEYS[1]) or '') ~= ARGV[1] then return 0 end
  redis.call('set', KEYS[1], ARGV[2], 'px', ARGV[3])
  return 1`;

/** Unlike the queue's connection, this one fails at once while Redis is down, so that no model call waits for it. */
export async function redisCells(url: string, deploymentId: string): Promise<SharedCells & { close(): void }> {
  const redis = new Redis(url, {
    lazyConnect: true,
    enableOfflineQueue: false,
    commandTimeout: 1000,
    keyPrefix: `switchboard-${deploymentId}:cell:`,
  });
  redis.on('error', () => undefined);
  await redis.connect().catch(() => undefined);
  return {
    read: async (key) => (await redis.get(key)) ?? undefined,
    swap: async (key, expected, next) => (await redis.eval(SWAP, 1, key, expected ?? '', next, CELL_LIFE_MS)) === 1,
    close: () => redis.disconnect(),
  };
}

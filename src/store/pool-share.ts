import type { PostgresPool } from 'kysely';
import { permits } from '../text/few-at-once.ts';

/** A way into a pool that takes at most `size` of its connections at once. Past that, callers wait in order. */
export function poolShare(pool: PostgresPool, size: number): PostgresPool {
  const { take, giveBack } = permits(size);
  return {
    async connect() {
      await take();
      const client = await pool.connect().catch((error) => {
        giveBack();
        throw error;
      });
      // pg gives a client a new `release` each time that it lends it out.
      const { release } = client;
      return Object.assign(client, {
        release(...args: []) {
          release(...args);
          giveBack();
        },
      });
    },
    end: async () => undefined,
  };
}

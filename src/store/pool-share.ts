import type { PostgresPool } from 'kysely';

/** A way into a pool that takes at most `size` of its connections at once. Past that, callers wait in order. */
export function poolShare(pool: PostgresPool, size: number): PostgresPool {
  const waiting: (() => void)[] = [];
  let free = size;
  const giveBack = () => {
    const next = waiting.shift();
    if (next) next();
    else free++;
  };
  return {
    async connect() {
      if (free > 0) free--;
      else await new Promise<void>((resolve) => waiting.push(resolve));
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

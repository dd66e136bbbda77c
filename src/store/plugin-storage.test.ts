import { memoryStorage } from 'switchboard/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { migratedDatabase } from '../../test/databases.ts';
import { createLog } from '../log/logger.ts';
import { SecretMask } from '../log/secret-mask.ts';
import { openStore } from './open.ts';
import { pluginStorage } from './plugin-storage.ts';

async function database() {
  const log = await createLog(new SecretMask(), 'silent');
  const store = await openStore({ dataDir: '', databaseUrl: (await migratedDatabase()).url }, log);
  onTestFinished(store.close);
  return store.db;
}

describe.each([
  ['in Postgres', async () => pluginStorage(await database(), 'plugin', 'mandy')],
  ['in memory', async () => memoryStorage()],
])("a plugin's storage %s", (_, open) => {
  it('gives back what was set, lists it by prefix, counts, and forgets what has expired', async () => {
    const storage = await open();
    const values = ['900000000000000001', '', 0, null, false, [1], { snake_key: { camelKey: 'é' } }];
    for (const [index, value] of values.entries()) await storage.set(`a%${index}`, value);
    await storage.set('ab', 'another prefix');
    await storage.set('a%expired', 1, { ttlMs: 0 });
    expect(await storage.list('a%')).toEqual(values.map((value, index) => ({ key: `a%${index}`, value })));
    await storage.delete('ab');
    const read = await Promise.all(['a%0', 'a%3', 'ab', 'a%expired'].map((key) => storage.get(key)));
    expect(read).toStrictEqual([values[0], null, undefined, undefined]);

    const counts = await Promise.all([1, 2, 3].map(() => storage.increment('a%expired', { ttlMs: 600_000 })));
    expect(counts.sort()).toEqual([1, 2, 3]);
  });
});

it("keeps one assistant's values from another's", async () => {
  const db = await database();
  await pluginStorage(db, 'plugin', 'mandy').set('key', 1);
  expect(await pluginStorage(db, 'plugin', 'sam').list()).toEqual([]);
});

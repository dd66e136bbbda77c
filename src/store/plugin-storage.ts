import { sql } from 'kysely';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Json } from '../sdk/json.ts';
import type { PluginStorage } from '../sdk/plugin.ts';
import type { Database } from './database.ts';
import { fromNow } from './from-now.ts';
import { indexable } from './keys.ts';
import { json } from './storable.ts';

const MAX_VALUE_BYTES = 1_000_000;
const MAX_LISTED = 10_000;

const isLive = sql<boolean>`(plugin_values.expires_at is null or plugin_values.expires_at > now())`;

/** The keys and values of one owner: a plugin, or a plugin as one assistant or provider has it. */
export function pluginStorage(db: Database, ...ownerPath: string[]): PluginStorage {
  const owner = ownerPath.join('/');
  const rows = () => db.selectFrom('pluginValues').where('owner', '=', owner).where(isLive);
  const insert = (key: string, value: Json, ttlMs?: number) => {
    const text = json(value);
    if (Buffer.byteLength(text) > MAX_VALUE_BYTES) {
      throw new SwitchboardError('too_large', 'A stored value may be at most 1 MB');
    }
    return db
      .insertInto('pluginValues')
      .values({ owner, key: indexable(key), value: text, expiresAt: ttlMs === undefined ? null : fromNow(ttlMs) });
  };

  return {
    async get(key) {
      return (await rows().select('value').where('key', '=', indexable(key)).executeTakeFirst())?.value;
    },
    async set(key, value, { ttlMs } = {}) {
      await insert(key, value, ttlMs)
        .onConflict((conflict) =>
          conflict
            .columns(['owner', 'key'])
            .doUpdateSet({ value: sql`excluded.value`, expiresAt: sql`excluded.expires_at` }),
        )
        .execute();
    },
    async increment(key, { ttlMs } = {}) {
      const { value } = await insert(key, 1, ttlMs)
        .onConflict((conflict) =>
          conflict.columns(['owner', 'key']).doUpdateSet({
            value: sql`case when ${isLive} then to_json(plugin_values.value::text::bigint + 1) else excluded.value end`,
            expiresAt: sql`case when ${isLive} then plugin_values.expires_at else excluded.expires_at end`,
          }),
        )
        .returning('value')
        .executeTakeFirstOrThrow();
      return Number(value);
    },
    async delete(key) {
      await db
        .deleteFrom('pluginValues')
        .where((eb) => eb.and({ owner, key: indexable(key) }))
        .execute();
    },
    list: (prefix = '') =>
      rows()
        .select(['key', 'value'])
        .where(sql<boolean>`starts_with(key, ${prefix})`)
        .orderBy('key')
        .limit(MAX_LISTED)
        .execute(),
  };
}

export async function dropExpiredValues(db: Database): Promise<void> {
  await db.deleteFrom('pluginValues').where(sql<boolean>`expires_at <= now()`).execute();
}

import type { Config } from '../config/config.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import { KEY_FILE, KEY_VARIABLE, listSecrets, lockedSecrets, masterKey } from '../store/credentials/secrets.ts';
import { ping } from '../store/health.ts';
import { openStore, type StorageConfig, type Store } from '../store/open.ts';
import { describeServer } from '../store/server-fit.ts';
import type { Defer } from '../wiring/undoings.ts';
import { type Check, failure, type Outcome } from './outcome.ts';

/** What BullMQ needs. */
const OLDEST_REDIS = 5;

export async function tryDatabase(
  storage: StorageConfig,
  log: Logger,
  defer: Defer,
): Promise<Outcome & { store?: Store }> {
  const name = 'database';
  try {
    const store = await openStore(storage, log);
    defer(store.close);
    await ping(store.db);
    const { major } = await describeServer(store.db);
    return { name, status: 'ok', detail: `${storage.databaseUrl ? '' : 'Embedded '}Postgres ${major}`, store };
  } catch (error) {
    return failure(name, error, 'Point storage.database_url at the primary server.');
  }
}

/** Gives the key unless it is known to be the wrong one. */
export async function tryKey(
  { env, storage }: Config,
  store: Store | undefined,
  mask: SecretMask,
): Promise<Outcome & { key?: string }> {
  const name = 'encryption key';
  if (!store) return { name, status: 'skipped', detail: 'It needs the database' };
  try {
    const key = masterKey(env, storage.dataDir);
    mask.add(key);
    const [locked, stored] = await Promise.all([lockedSecrets(store.db, key), listSecrets(store.db)]);
    if (locked.length > 0) throw new SwitchboardError('wrong_key', `It does not open ${locked.join(', ')}`);
    const detail = stored.length > 0 ? 'It opens every stored secret' : 'No secret is stored yet';
    return { name, status: 'ok', detail, key };
  } catch (error) {
    const fix = `Put the old key in ${KEY_VARIABLE}, or in the file ${KEY_FILE} in data_dir. If it is lost, run: switchboard secrets set NAME`;
    return failure(name, error, fix);
  }
}

export const redisCheck = (url: string): Check => ({
  name: 'Redis',
  fix: 'Check storage.redis_url, and that the server is running.',
  async run() {
    const { Redis } = await import('ioredis');
    const redis = new Redis(url, { lazyConnect: true, retryStrategy: () => null, commandTimeout: 10_000 });
    let cause: unknown;
    redis.on('error', (error) => {
      cause = error;
    });
    try {
      await redis.connect();
      const info = await redis.info();
      const version = /^redis_version:(\S+)/m.exec(info)?.[1] ?? '';
      if (Number.parseInt(version, 10) < OLDEST_REDIS) {
        throw new SwitchboardError('unsupported', `It is Redis ${version}`, { hint: `Use ${OLDEST_REDIS} or later.` });
      }
      if (/^role:slave/m.test(info)) {
        throw new SwitchboardError('unsupported', 'It is a replica', {
          hint: 'Name the primary in storage.redis_url.',
        });
      }
      return `Redis ${version}`;
    } catch (error) {
      throw cause ?? error;
    } finally {
      redis.disconnect();
    }
  },
});

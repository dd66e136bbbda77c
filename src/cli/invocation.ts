import type { Config } from '../config/config.ts';
import { loadConfig } from '../config/load.ts';
import { loadStorageConfig } from '../config/storage.ts';
import { createLog } from '../log/logger.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Database } from '../store/database.ts';
import { formatProblem } from '../yaml/problems.ts';
import type { Environment } from '../yaml/references.ts';

/** What every command is given. */
export interface Invocation {
  configFile: string;
  env: Environment;
  mask: SecretMask;
}

/** The checked config, with its secrets unread. */
export async function readConfig({ configFile, env, mask }: Invocation): Promise<Config> {
  return loadConfig(configFile, { env, mask, log: await createLog(mask, 'warn') });
}

/** Its warnings are printed, since a `.env` that is not read may mean that this is another database than was meant. */
export async function readStorageConfig({ configFile, env, mask }: Invocation) {
  const config = await loadStorageConfig(configFile, { env, mask });
  printWarnings(config);
  return config;
}

export function printWarnings({ warnings }: Pick<Config, 'warnings'>): void {
  for (const warning of warnings) console.error(formatProblem(warning));
}

/** Works on the store, whether or not a gateway is running on it. */
export async function withStore<T>(
  invocation: Invocation,
  work: (db: Database, config: Pick<Config, 'storage' | 'env'>) => Promise<T>,
): Promise<T> {
  const config = await readStorageConfig(invocation);
  const { openStore } = await import('../store/open.ts');
  const store = await openStore(config.storage, await createLog(invocation.mask, 'warn'));
  try {
    return await work(store.db, config);
  } finally {
    await store.close();
  }
}

/** Resolves at the first request to stop. Later ones change nothing: stopping is bounded already. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => resolve());
  });
}

/** Aborts at the first request to stop. With a `message`, its reason is an error that says so. */
export function stopSignal(message?: string): AbortSignal {
  const stopping = new AbortController();
  void stopRequested().then(() => stopping.abort(message && new SwitchboardError('interrupted', message)));
  return stopping.signal;
}

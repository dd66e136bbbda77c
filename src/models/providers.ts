import type { Log } from '../log/logger.ts';
import { createProvider } from '../registry/instantiate.ts';
import { runStep } from '../registry/lifecycle.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { Provider } from '../sdk/provider.ts';
import type { Database } from '../store/database.ts';
import { pluginStorage } from '../store/plugin-storage.ts';
import type { ProviderConfig } from './tiers.ts';

/** Starts every configured provider. One that cannot start fails each call, so that its chains move on. */
export async function startProviders(
  configs: Iterable<ProviderConfig>,
  db: Database,
  log: Log,
): Promise<Map<string, Provider>> {
  const started = [...configs].map(async ({ id, plugin, settings }): Promise<[string, Provider]> => {
    const logger = log.child({ provider: id });
    try {
      const provider = await createProvider(plugin, {
        settings,
        logger,
        storage: pluginStorage(db, plugin.manifest.name, id),
      });
      await runStep(provider, 'initialize');
      await runStep(provider, 'start');
      return [id, provider];
    } catch (cause) {
      logger.error({ error: cause }, 'A provider could not start');
      const error = new SwitchboardError('unavailable', `The provider could not start: ${describeError(cause)}`, {
        cause,
      });
      return [id, { createMessage: () => Promise.reject(error) }];
    }
  });
  return new Map(await Promise.all(started));
}

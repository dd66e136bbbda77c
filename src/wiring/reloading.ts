import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../config/config.ts';
import type { ModelRouter } from '../models/router.ts';
import { repeat } from '../time/repeat.ts';
import type { Parts } from './parts.ts';
import type { RunningPlugins } from './plugins.ts';
import type { Defer } from './undoings.ts';

const LOOK_EVERY_MS = 1000;

interface Running {
  plugins: RunningPlugins;
  router: ModelRouter;
  publicUrl: string;
}

/** From now on, the gateway follows its files. */
export function startReloading(parts: Parts, running: Running, defer: Defer): void {
  const { reloader, shared } = parts;
  const report = (error: unknown) =>
    shared.log.warn({ error }, 'The config could not be reloaded, and will be tried again');
  reloader.start((config) => applyConfig(config, parts, running));
  defer(() => reloader.stop());
  defer(repeat(LOOK_EVERY_MS, () => reloader.look(), report));
}

/**
 * Puts a new config in force, restarting only what differs. What it needs is running before anything can ask for it,
 * and its channels listen last. A turn that is under way ends with the assistant that it began with.
 */
async function applyConfig(next: Config, parts: Parts, running: Running): Promise<void> {
  const { role, live, shared, keeper, channels } = parts;
  const before = live.current;

  await parts.openLanesFor(next);
  await running.plugins.update(next);
  live.replace(next);

  const hasChanged = (id: string) =>
    !isDeepStrictEqual(before.providers.get(id)?.settings, next.providers.get(id)?.settings);
  const models = [...next.assistants.values()].flatMap(({ models }) => [...models.main, ...models.utility]);
  await running.router.forgetFailuresOf(models.filter(({ provider }) => hasChanged(provider)));
  keeper.syncAgain();

  if (role === 'worker') return;
  await shared.routes.setUp(running.publicUrl);
  await channels.listen();
}

import type { Log } from '../log/logger.ts';
import type { HttpClient } from '../net/guarded-client.ts';
import { loggedFetch } from '../net/logged-fetch.ts';
import type { Extensions } from '../registry/events.ts';
import { newsOf } from '../sdk/news.ts';
import type { PluginContext } from '../sdk/plugin.ts';
import type { ApiCall } from '../sdk/tool.ts';
import type { Bus } from '../store/bus.ts';
import type { Database } from '../store/database.ts';
import { pluginStorage } from '../store/plugin-storage.ts';
import type { Caller } from '../store/reports/api-calls.ts';
import type { Routes } from './routes.ts';
import { pathOf, type Unit } from './unit.ts';

export interface ContextParts extends Extensions, Pick<PluginContext, 'role' | 'publicUrl' | 'send'> {
  db: Database;
  bus: Bus;
  routes: Routes;
  http: HttpClient;
  log: Log;
  logApiCall(caller: Caller, call: ApiCall): void;
}

/** What a plugin is given of the running gateway. */
export function liveContext(owner: Unit, parts: ContextParts): Omit<PluginContext, 'registry'> {
  const { db, role, publicUrl, send } = parts;
  const plugin = owner.plugin.manifest.name;
  const logger = parts.log.child({ plugin, ...owner.of });
  const ownerPath = pathOf(owner);
  return {
    settings: owner.settings,
    logger,
    storage: pluginStorage(db, ...ownerPath),
    news: newsOf(['plugins', ...ownerPath], parts.bus, (error) => logger.warn({ error }, 'A listener for news failed')),
    role,
    publicUrl,
    ...registrarsOf(owner, parts),
    fetch: loggedFetch(parts.http, (call) => parts.logApiCall({ plugin }, call)),
    send,
  };
}

/** How a plugin adds its hooks, listeners and routes. Each throws at a name that stands for nothing. */
export function registrarsOf(
  owner: Unit,
  { hooks, events, routes }: Pick<ContextParts, 'hooks' | 'events' | 'routes'>,
): Pick<PluginContext, 'hook' | 'on' | 'route'> {
  const plugin = owner.plugin.manifest.name;
  return {
    hook: (name, hook, options) => hooks.add(name, { plugin, owner, hook }, options),
    on: (pattern, listener) => events.subscribe({ plugin, owner, pattern, listener }),
    route: (path, route) => routes.add({ plugin, owner, path, route, access: route.public ? 'public' : 'admin' }),
  };
}

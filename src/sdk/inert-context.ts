import { SwitchboardError } from './errors.ts';
import type { Logger, PluginContext } from './plugin.ts';

/** A context with no gateway behind it, for asking a plugin what it offers. What it registers is dropped. */
export function inertContext(logger: Logger): PluginContext {
  const refuse = () =>
    Promise.reject(
      new SwitchboardError('unsupported', 'No gateway is running', { hint: 'Do this in initialize() or later.' }),
    );
  const ignore = () => undefined;
  return {
    settings: {},
    logger,
    role: 'check',
    publicUrl: 'http://localhost',
    storage: { get: refuse, set: refuse, increment: refuse, delete: refuse, list: refuse },
    news: { publish: ignore, subscribe: refuse },
    registry: { all: () => [], byType: () => [], byName: ignore },
    hook: ignore,
    on: ignore,
    route: ignore,
    fetch: refuse,
    send: refuse,
  };
}

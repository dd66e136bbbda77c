import type { Config } from '../config/config.ts';
import { liveContext } from '../host/context.ts';
import { unpromptedSender } from '../outbound/unprompted.ts';
import type { Defer } from './options.ts';
import type { Parts } from './parts.ts';

export interface RunningPlugins {
  /** Restarts those that this config has differently, starts the new ones, and ends those that it lacks. */
  update(config: Config): Promise<void>;
}

export async function startPlugins(parts: Parts, publicUrl: string, defer: Defer): Promise<RunningPlugins> {
  const { role, live, shared, outside, host, instances, channels, findChannel } = parts;
  const send = unpromptedSender({ ...shared, findChannel });
  const update = (config: Config) =>
    host.run(
      config.registry,
      [
        ...instances.unitsOf(config, role !== 'gateway', shared.mask),
        ...channels.units(config.assistants.values(), role === 'local' ? 'addresses only' : 'to send'),
      ],
      (unit) => liveContext(unit, { ...shared, ...outside, role, publicUrl, send }),
    );
  defer(() => host.shutDown());
  defer(() => shared.events.drain());
  await update(live.current);
  return { update };
}

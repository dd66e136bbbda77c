import type { Config } from '../config/config.ts';
import { liveContext } from '../host/context.ts';
import { unpromptedSender } from '../outbound/unprompted.ts';
import type { Parts } from './parts.ts';
import type { Defer } from './undoings.ts';

export interface RunningPlugins {
  /** Restarts those that this config has differently, starts the new ones, and ends those that it lacks. */
  update(config: Config): Promise<void>;
  /** A process with the role `gateway` starts its providers and MCP servers only once this is called. */
  needModels(): Promise<void>;
}

export async function startPlugins(parts: Parts, publicUrl: string, defer: Defer): Promise<RunningPlugins> {
  const { role, live, reloader, shared, outside, host, instances, mcp, channels, findChannel } = parts;
  const send = unpromptedSender({ ...shared, findChannel });
  let runsModels = role !== 'gateway';
  const update = async (config: Config) => {
    await host.run(
      config.registry,
      [
        ...instances.unitsOf(config, runsModels, shared.mask),
        ...channels.units(config.assistants.values(), role === 'local' ? 'addresses only' : 'to send'),
      ],
      (unit) => liveContext(unit, { ...shared, ...outside, role, publicUrl, send }),
    );
    if (runsModels) await mcp.connect(config.mcpServers);
  };
  const needModels = () =>
    reloader.inTurn(async () => {
      if (runsModels) return;
      runsModels = true;
      await update(live.current);
      // A channel that had failed with its dependency has just been made again.
      await channels.listen();
    });

  defer(() => host.shutDown());
  defer(() => shared.events.drain());
  defer(() => mcp.stop());
  await update(live.current);
  return { update, needModels };
}

import { once } from 'node:events';
import type { Config } from '../config/config.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import { serverOf } from '../tools/mcp/names.ts';
import { isMissing } from '../tools/mcp/servers.ts';
import type { Check } from './outcome.ts';

/** Connects to each server and lists its tools, and calls none. */
export function mcpChecks({ mcpServers, assistants, tasks }: Config, log: Logger): Check[] {
  const granted = new Set([...assistants.values(), ...tasks.values()].flatMap(({ tools }) => [...tools.keys()]));
  return mcpServers.map((config) => ({
    name: `MCP server ${config.id}`,
    fix: `Check mcp_servers.${config.id}: its ${'url' in config.address ? 'url and headers' : 'command, args and env'}.`,
    async run(signal) {
      const { Session, reasonOf } = await import('../tools/mcp/session.ts');
      const session = new Session(config, () => undefined);
      const listing = await Promise.race([
        session.dropped,
        session
          .open()
          .then(() => session.list(log))
          .catch(reasonOf),
        once(signal, 'abort').then(() => 'It did not answer'),
      ]).finally(() => session.close());
      if (typeof listing === 'string') throw new SwitchboardError('unavailable', listing);

      const missing = [...granted].filter((name) => serverOf(name) === config.id && isMissing(name, listing));
      if (missing.length === 0) return `It is up (tools: ${listing.length})`;
      throw new SwitchboardError('not_found', `It does not offer ${missing.join(', ')}`, {
        hint: `Name only tools that it has: ${listing.map(({ name }) => name).join(', ')}.`,
      });
    },
  }));
}

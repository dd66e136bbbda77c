import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { Log } from '../../log/logger.ts';
import type { SecretMask } from '../../log/secret-mask.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Tool } from '../../sdk/tool.ts';
import type { Database } from '../../store/database.ts';
import { pluginStorage } from '../../store/plugin-storage.ts';
import { settlesWithin } from '../../time/deadline.ts';
import type { AssistantTool } from '../run-tool.ts';
import type { Listing } from './listing.ts';
import { covering, serverOf } from './names.ts';
import type { McpServerConfig } from './schema.ts';
import { McpServer, storedListing } from './server.ts';

/** How long after the start a turn waits for the tools of a server that has never listed any. */
const FIRST_LISTING_MS = 10_000;
const STATE_TTL_MS = 120_000;

const storedState = z
  .object({ state: z.string(), reason: z.string().nullable() })
  .catch({ state: 'unknown', reason: 'No worker has reported on it' });

interface Parts {
  db: Database;
  mask: SecretMask;
  log: Log;
  configs(): readonly McpServerConfig[];
  /** It tells the processes that have no connections of their own how the servers are. */
  reports: boolean;
}

type Grants = ReadonlyMap<string, AssistantTool>;

/** The config's MCP servers, and the tools that names and patterns stand for. */
export class McpServers {
  readonly #parts: Parts;
  readonly #servers = new Map<string, McpServer>();
  readonly #firstListings = new Map<string, Promise<unknown>>();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** Connects to these servers, and leaves those that it has, just as they are described, alone. */
  async connect(configs: readonly McpServerConfig[]): Promise<void> {
    const { reports } = this.#parts;
    const isRunning = (config: McpServerConfig) => isDeepStrictEqual(this.#servers.get(config.id)?.config, config);
    for (const [id, server] of this.#servers) {
      if (configs.some((config) => config.id === id)) continue;
      this.#servers.delete(id);
      await server.stop();
    }
    for (const config of configs.filter((candidate) => !isRunning(candidate))) {
      await this.#servers.get(config.id)?.stop();
      const storage = this.#storageOf(config.id);
      const log = this.#parts.log.child({ mcp_server: config.id });
      const server = new McpServer(config, {
        storage,
        log,
        mask: this.#parts.mask,
        report(state) {
          if (reports) {
            storage
              .set('state', state, { ttlMs: STATE_TTL_MS })
              .catch((error) => log.debug({ error }, 'A state was not kept'));
          }
        },
      });
      this.#servers.set(config.id, server);
      await server.start();
      if (!server.listing) this.#firstListings.set(config.id, settlesWithin(FIRST_LISTING_MS, server.attempt));
    }
  }

  async stop(): Promise<void> {
    await Promise.all([...this.#servers.values()].map((server) => server.stop()));
  }

  /** The tools that these grants cover, in the order of their names. Each comes under its narrowest grant. */
  async toolsFor(grants: Grants): Promise<[string, AssistantTool][]> {
    const tools: [string, AssistantTool][] = [];
    for (const [id, server] of this.#servers) {
      const own = [...grants].filter(([name]) => serverOf(name) === id);
      if (own.length === 0) continue;
      await this.#firstListings.get(id);
      const listing = server.listing ?? [];
      for (const listed of listing) {
        const grant = grants.get(covering(listed.name, grants.keys()).at(-1) ?? '');
        if (grant) tools.push([listed.name, { ...grant, tool: toolOf(server, listed), checksArguments: true }]);
      }
      // No model is told of a tool that was never listed, but a logic state that calls it learns why it cannot.
      for (const [name, grant] of own.filter(([name]) => isMissing(name, listing))) {
        tools.push([name, { ...grant, use: 'by logic', tool: { ...grant.tool, run: () => refuse(server, name) } }]);
      }
    }
    return tools;
  }

  /** `granted` is every name and pattern that the config uses. */
  describe(granted: string[]) {
    return Promise.all(
      this.#parts.configs().map(async ({ id, address }) => {
        const server = this.#servers.get(id);
        const storage = this.#storageOf(id);
        const listing = server ? server.listing : await storedListing(storage);
        return {
          id,
          transport: 'url' in address ? 'http' : 'stdio',
          ...(server?.status ?? storedState.parse(await storage.get('state'))),
          tools: listing?.map(({ name }) => name) ?? [],
          missing: [...new Set(granted)].filter((name) => listing && serverOf(name) === id && isMissing(name, listing)),
        };
      }),
    );
  }

  /** No plugin's name begins with "_". */
  #storageOf(id: string) {
    return pluginStorage(this.#parts.db, '_mcp', id);
  }
}

export const isMissing = (pattern: string, listing: Listing) =>
  !listing.some(({ name }) => covering(name, [pattern]).length > 0);

function toolOf(server: McpServer, { ownName, hintsIdempotent, ...description }: Listing[number]): Tool {
  const { trustHints, timeoutMs } = server.config;
  return {
    ...description,
    timeoutMs,
    idempotent: trustHints && hintsIdempotent,
    run: (input, { signal }) => server.call(ownName, input, signal),
  };
}

async function refuse(server: McpServer, name: string): Promise<never> {
  await server.connected();
  throw new SwitchboardError('not_found', `The MCP server "${server.config.id}" has not listed a tool "${name}"`);
}

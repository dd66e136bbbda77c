import { dirname, resolve } from 'node:path';
import type { SecretMask } from '../log/secret-mask.ts';
import type { Registry } from '../registry/registry.ts';
import { isRecord } from '../sdk/json.ts';
import { inheritedFrom } from '../tools/child-program.ts';
import { serverOf } from '../tools/mcp/names.ts';
import type { McpServerConfig, WrittenMcpServer } from '../tools/mcp/schema.ts';
import type { HttpToolConfig } from '../tools/requests/http-tool.ts';
import { maskByName, maskCredentials } from '../tools/requests/request.ts';
import { WORKFLOW_TOOL_NAMES } from '../workflow/runner/model-tools.ts';
import type { Place } from '../yaml/place.ts';
import type { Variables } from '../yaml/references.ts';
import { resolveHttpTool } from './http-tools.ts';
import type { WrittenConfig } from './schema.ts';

/** The tools that come from the config itself, with no plugin. */
export interface DeclaredTools {
  readonly httpTools: ReadonlyMap<string, HttpToolConfig>;
  readonly mcpServers: readonly McpServerConfig[];
}

interface Surroundings {
  written: WrittenConfig;
  /** The document before its references were filled. */
  unfilled: unknown;
  root: Place;
  registry: Registry;
  variables: Variables;
  mask: SecretMask;
}

export function resolveDeclaredTools(surroundings: Surroundings): DeclaredTools {
  const { written, root, variables, mask } = surroundings;
  checkClashes(surroundings);
  return {
    httpTools: new Map(
      Object.entries(written.http_tools).map(([name, tool]) => [
        name,
        resolveHttpTool(name, tool, { place: root.at('http_tools', name), variables, mask }),
      ]),
    ),
    mcpServers: Object.entries(written.mcp_servers).map(([id, server]) => resolveMcpServer(id, server, surroundings)),
  };
}

function checkClashes({ written, root, registry }: Surroundings): void {
  const owners = new Map(
    [...registry.tools].map(([name, { plugin }]) => [name, `the plugin "${plugin.manifest.name}"`]),
  );
  for (const name of Object.keys(written.http_tools)) {
    const rival = WORKFLOW_TOOL_NAMES.includes(name) ? 'the gateway' : owners.get(name);
    if (rival) {
      root.at('http_tools', name).error(`Both http_tools and ${rival} have a tool named "${name}"`, 'Rename this one.');
    } else {
      owners.set(name, 'http_tools');
    }
  }
  for (const [name, owner] of owners) {
    const server = serverOf(name);
    if (server && Object.hasOwn(written.mcp_servers, server)) {
      root
        .at('mcp_servers', server)
        .error(
          `This server's tools are named ${server}__…, and so is "${name}" of ${owner}`,
          'Rename the server or the tool.',
        );
    }
  }
}

function resolveMcpServer(
  id: string,
  server: WrittenMcpServer,
  { unfilled, root, variables, mask }: Surroundings,
): McpServerConfig {
  const { url, command = '', args = [], cwd = '.' } = server;
  const place = root.at('mcp_servers', id);
  for (const key of url ? (['args', 'env', 'cwd'] as const) : (['headers'] as const)) {
    if (server[key]) place.at(key).error(`This is for a server with a ${url ? 'command' : 'url'}`, 'Remove it.');
  }
  if (server.type && (server.type === 'stdio') === Boolean(url)) {
    place.at('type').error(`This is for a server with a ${url ? 'command' : 'url'}`, 'Remove it.');
  }
  if (url && /^[^/]*\/\/[^/]*@/.test(url)) {
    place.at('url').error('This address has a password in it', 'Send it in an Authorization header.');
  }

  const [env, headers] = [onlySet(server.env), onlySet(server.headers)];
  const original = isRecord(unfilled) && isRecord(unfilled.mcp_servers) && unfilled.mcp_servers[id];
  if (isRecord(original)) maskCredentials(original, variables, mask);
  for (const values of [env, headers]) maskByName(values, mask);
  for (const argument of args) mask.addPasswordOf(argument);

  return {
    id,
    address: url
      ? { url, headers }
      : {
          command,
          args,
          env: { ...inheritedFrom(variables.env, mask), ...env },
          cwd: resolve(dirname(root.file), cwd),
        },
    timeoutMs: server.timeout,
    trustHints: server.trust_hints,
  };
}

const onlySet = (values: Record<string, string | undefined> = {}): Record<string, string> =>
  Object.fromEntries(Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])));

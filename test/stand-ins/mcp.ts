import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { createServer as createEverything } from '@modelcontextprotocol/server-everything/dist/server/index.js';
import { onTestFinished } from 'vitest';
import { ROOT } from '../processes.ts';

export const EVERYTHING = `${ROOT}node_modules/@modelcontextprotocol/server-everything/dist/index.js`;
export const MCP_TOKEN = 'mcp-token-0123456789';

/** The protocol's reference server over HTTP. Its own listener takes every interface, so this one serves it on loopback. */
export async function startEverything(port: number) {
  const sessions = new Map<string, StreamableHTTPServerTransport>();
  const servers = [];
  const http = createServer(async (request, response) => {
    if (request.headers.authorization !== `Bearer ${MCP_TOKEN}`) return response.writeHead(401).end();
    const id = request.headers['mcp-session-id'];
    if (id) return sessions.get(String(id))?.handleRequest(request, response) ?? response.writeHead(404).end();
    const transport = new StreamableHTTPServerTransport({
      sessionIdGenerator: randomUUID,
      onsessioninitialized: (id) => void sessions.set(id, transport),
    });
    const everything = createEverything();
    servers.push(everything);
    await everything.server.connect(transport);
    await transport.handleRequest(request, response);
  });
  await once(http.listen(port, '127.0.0.1'), 'listening');
  const stop = () => {
    for (const { cleanup } of servers) cleanup();
    http.close().closeAllConnections();
  };
  onTestFinished(stop);
  return { stop, sessions, latest: () => servers.at(-1).server };
}

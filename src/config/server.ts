import { SHORTEST_ADMIN_TOKEN } from '../net/tokens.ts';
import type { Place } from '../yaml/place.ts';
import type { Environment } from '../yaml/references.ts';
import type { ServerConfig } from './config.ts';
import { port, type WrittenConfig } from './schema.ts';

/** For a process that does not listen, and so cannot ask its socket. */
export const configuredUrl = ({ publicUrl, host, port }: ServerConfig): string => publicUrl ?? `http://${host}:${port}`;

export function serverConfig(server: WrittenConfig['server'], env: Environment, place: Place): ServerConfig {
  const fromEnv = server.port === undefined && env.PORT ? port.safeParse(env.PORT) : undefined;
  if (fromEnv?.error) place.at('port').error('The variable PORT is not a port', 'Set it to a number up to 65535.');
  // A reference that has been left as written says nothing of the token's length.
  if (server.admin_token && !server.admin_token.startsWith('$') && server.admin_token.length < SHORTEST_ADMIN_TOKEN) {
    place
      .at('admin_token')
      .warn('This is short enough to guess', `Use ${SHORTEST_ADMIN_TOKEN} random characters or more.`);
  }
  return {
    host: server.host ?? (env.SWITCHBOARD_HOST || '127.0.0.1'),
    port: server.port ?? fromEnv?.data ?? 8080,
    publicUrl: server.public_url?.replace(/\/+$/, ''),
    adminToken: server.admin_token,
    concurrency: server.concurrency,
    shutdownMs: server.shutdown_seconds * 1000,
  };
}

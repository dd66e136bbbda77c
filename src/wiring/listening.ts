import { configuredUrl } from '../config/server.ts';
import type { HttpServer } from '../http/server.ts';
import { TokenGate } from '../http/token-gate.ts';
import { deriveKey } from '../store/credentials/secrets.ts';
import { keptSecret } from '../store/data-dir.ts';
import type { Parts } from './parts.ts';

export const ADMIN_TOKEN_FILE = 'admin-token';

/** Takes the port, which settles the public URL. Requests are served only after `http.open()`. */
export async function listen(parts: Parts): Promise<{ http?: HttpServer; publicUrl: string }> {
  const { role, live, editor, key, shared, instances, knowledge, accounts, channels, host, mcp, callbackKey } = parts;
  const { server, storage } = live.current;
  if (role === 'local') return { publicUrl: configuredUrl(server) };

  const adminToken = server.adminToken ?? keptSecret(storage.dataDir, ADMIN_TOKEN_FILE);
  shared.mask.add(adminToken);
  const { startHttp } = await import('../http/server.ts');
  const publicUrl = (): string => server.publicUrl ?? http.url;
  const http = await startHttp(server, {
    ...shared,
    playground: parts.playground,
    knowledge,
    live,
    editor,
    config: () => live.current,
    tasks: live.tasks,
    accounts,
    runningProviders: instances.providers,
    channels,
    host,
    mcp,
    callbackKey,
    tokenGate: new TokenGate(adminToken, deriveKey(key, 'admin-token')),
    authenticators: instances.authenticators,
    signInKey: deriveKey(key, 'sign-in'),
    publicUrl,
    isWorker: role === 'worker',
  });
  return { http, publicUrl: publicUrl() };
}

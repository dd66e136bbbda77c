import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { startGateway } from '../src/gateway.ts';
import { createLog } from '../src/log/logger.ts';
import { SecretMask } from '../src/log/secret-mask.ts';
import type { GatewayOptions } from '../src/wiring/options.ts';
import { migratedDatabase } from './databases.ts';
import { BUNDLED, launch, ROOT } from './processes.ts';
import { runWarm } from './warm-commands.ts';
import './watched-routes.ts';

export const ADMIN_TOKEN = 'test-admin-token-0123456789';
export const VACATION = readFileSync(`${ROOT}config/workflows/vacation.yaml`, 'utf8');

/** Paths and their contents. An object is written as YAML. */
export type Files = Record<string, string | Uint8Array | object>;

/** A folder with these files in it, removed with the test. */
export function scratchFolder(files: Files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'switchboard-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const write = (more: Files) => {
    for (const [name, content] of Object.entries(more)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      const isRaw = typeof content === 'string' || content instanceof Uint8Array;
      writeFileSync(join(folder, name), isRaw ? content : stringify(content));
    }
  };
  write(files);
  return { folder, write };
}

/** The HTTP API of a running gateway, as an admin. */
export function clientOf(url: string) {
  const api = (path: string, init: { body?: unknown; headers?: object; method?: string; signal?: AbortSignal } = {}) =>
    fetch(`${url}/api/v1${path}`, {
      ...init,
      method: init.method ?? (init.body === undefined ? 'GET' : 'POST'),
      headers: {
        authorization: `Bearer ${ADMIN_TOKEN}`,
        ...(init.body !== undefined && { 'content-type': 'application/json' }),
        ...init.headers,
      },
      body: JSON.stringify(init.body),
    });
  return {
    url,
    api,
    get: async (path: string) => (await api(path)).json(),
    /** Sends a message, by default to mandy in the conversation "main", and gives the answer's body. */
    say: async (text: string, { assistant = 'mandy', ...more }: Record<string, string> = {}) =>
      (await api(`/assistants/${assistant}/messages`, { body: { text, conversation: 'main', ...more } })).json(),
    webhook: (channel: string, assistant = 'mandy') => `${url}/webhooks/channels/${channel}/${assistant}/inbound`,
  };
}

/** A config folder and a database, on which a test runs gateways and commands. All of it ends with the test. */
export async function createDeployment(
  config: { server?: object; storage?: object; [section: string]: unknown },
  files: Files = {},
  { embedded = false } = {},
) {
  const { url: databaseUrl, sql } = embedded ? {} : await migratedDatabase();
  const { folder, write } = scratchFolder(files);
  const configFile = join(folder, 'switchboard.yaml');
  const configure = ({ server, storage, ...rest }: typeof config) =>
    write({
      'switchboard.yaml': {
        server: { port: 0, admin_token: ADMIN_TOKEN, shutdown_seconds: 0.2, ...server },
        storage: { database_url: databaseUrl, ...storage },
        ...(Object.keys(files).some((name) => name.startsWith('plugins/')) && { plugin_dir: 'plugins' }),
        ...rest,
      },
    });
  configure(config);

  const spawn = (args: string[], env?: object) =>
    launch(process.execPath, [...BUNDLED, ...args, '--config', configFile], { env, cwd: folder });

  return {
    folder,
    configFile,
    databaseUrl,
    write,
    configure,
    spawn,
    sql,

    /** Runs a command of the built program to its end. Plugins stay loaded between those without `ownProcess`. */
    cli(args: string[], { input = '' as string | Uint8Array, env = {}, ownProcess = false } = {}) {
      if (!ownProcess) return runWarm([...args, '--config', configFile], { input, env, cwd: folder });
      const command = spawn(args, env);
      command.child.stdin.end(input);
      return command.exited;
    },

    /** Starts the built program as a process of its own, which can be killed. */
    async startProcess({ role = 'all', env = {} } = {}) {
      const gateway = spawn(['start', '--role', role], env);
      const [, url = ''] = await gateway.prints(/running at (\S+)/);
      return { ...gateway, ...clientOf(url) };
    },

    /** Starts a gateway from the source, inside the test's process, which is quicker. */
    async start(options: Partial<GatewayOptions> = {}) {
      const mask = new SecretMask();
      const log = await createLog(mask, 'silent');
      const gateway = await startGateway({ configFile, role: 'all', env: {}, mask, log, ...options });
      onTestFinished(gateway.stop);
      return { ...gateway, ...clientOf(String(gateway.url)) };
    },
  };
}

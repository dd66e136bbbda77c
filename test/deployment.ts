import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { inject, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { startGateway } from '../src/gateway.ts';
import { createLog } from '../src/log/logger.ts';
import { SecretMask } from '../src/log/secret-mask.ts';
import type { GatewayOptions } from '../src/wiring/options.ts';
import { BIN, launch, ROOT, SHORT_LIVED } from './processes.ts';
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

async function query(connectionString: string, text: string, values?: unknown[]) {
  const client = new pg.Client({ connectionString });
  await client.connect();
  return client
    .query(text, values)
    .then(({ rows }) => rows)
    .finally(() => client.end());
}

/** A database of the test's own: empty, or with the tables made already, which is quicker than making them. */
export async function createDatabase({ migrated = false } = {}): Promise<string> {
  const urlOf = (name: string) => `postgres://switchboard@localhost/${name}?host=${inject('postgresSocket')}`;
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await query(
    urlOf('postgres'),
    `create database ${name} template ${migrated ? 'migrated' : 'template0'} strategy file_copy`,
  );
  if (migrated) await query(urlOf(name), 'update deployment set id = gen_random_uuid()');
  onTestFinished(async () => void (await query(urlOf('postgres'), `drop database ${name} with (force)`)));
  return urlOf(name);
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
  const databaseUrl = embedded ? undefined : await createDatabase({ migrated: true });
  const { folder, write } = scratchFolder(files);
  const configFile = join(folder, 'switchboard.yaml');
  // Tests poll through this, and a new connection for each look would keep a core busy.
  const pool = new pg.Pool({ connectionString: databaseUrl, max: 2 }).on('error', () => undefined);
  onTestFinished(() => pool.end());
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
    launch(process.execPath, [...SHORT_LIVED, BIN, ...args, '--config', configFile], { env, cwd: folder });

  return {
    folder,
    configFile,
    databaseUrl,
    write,
    configure,
    spawn,
    sql: async (text: string, values?: unknown[]) => (await pool.query(text, values)).rows,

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

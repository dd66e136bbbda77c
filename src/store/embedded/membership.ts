import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { packageRoot } from '../../package-root.ts';
import { isRecord } from '../../sdk/json.ts';
import type { Logger } from '../../sdk/plugin.ts';
import { prepareDataDir } from '../data-dir.ts';
import type { Connection } from '../database.ts';
import { EmbeddedServer } from './server.ts';

/** Every process that uses the server holds this lock shared. Whoever can hold it alone is the last, and stops the server. */
const MEMBERS_LOCK = 0x5357_4d42;
const START_TIMEOUT_MS = 120_000;
const MAX_LAUNCHES = 20;
const STARTING_OR_STOPPING = '57P03';

export interface Membership {
  connection: Connection;
  leave(): Promise<void>;
}

/** Adopts the data folder's server or starts it, and starts it again if it dies. */
export async function joinEmbeddedServer(dataDir: string, log: Logger): Promise<Membership> {
  const folder = prepareDataDir(dataDir);
  const server = new EmbeddedServer(folder);
  const watchdog = startWatchdog(folder);
  let leaving = false;

  const stay = (client: pg.Client) =>
    client.once('end', () => {
      if (leaving) return;
      log.warn('The embedded Postgres stopped, and is being started again');
      member = rejoin();
    });
  const rejoin = async (): Promise<pg.Client | undefined> => {
    while (!leaving) {
      try {
        return stay(await enter(server));
      } catch (error) {
        log.error({ error }, 'The embedded Postgres is down');
        await sleep(1000);
      }
    }
    return undefined;
  };
  let member: Promise<pg.Client | undefined> = enter(server).then(stay);

  const leave = async () => {
    leaving = true;
    const client = await member.catch(() => undefined);
    if (client) await stopIfLast(server, client);
    await dismiss(watchdog);
  };
  await member.catch(async (error) => {
    await leave();
    throw error;
  });
  return { connection: server.connection, leave };
}

/** What the watchdog does for a process that died without leaving. */
export async function stopIfUnused(dataDir: string): Promise<void> {
  const server = new EmbeddedServer(dataDir);
  const client = await connect(server).catch(() => undefined);
  if (client) await stopIfLast(server, client);
}

async function connect(server: EmbeddedServer): Promise<pg.Client> {
  if (!server.socketIsOurs) throw new Error('There is no server yet');
  const client = new pg.Client({ ...server.connection, connectionTimeoutMillis: 10_000 });
  client.on('error', () => undefined);
  await client.connect();
  return client;
}

async function enter(server: EmbeddedServer): Promise<pg.Client> {
  const deadline = Date.now() + START_TIMEOUT_MS;
  let launched: ChildProcess | undefined;
  let launches = 0;
  for (;;) {
    try {
      const client = await connect(server);
      // If the last member is stopping the server, this waits until the connection is cut, and we go round again.
      await client.query('select pg_advisory_lock_shared($1)', [MEMBERS_LOCK]);
      return client;
    } catch (error) {
      const oursIsRunning = launched?.exitCode === null && launched.signalCode === null;
      if (Date.now() > deadline || (launches >= MAX_LAUNCHES && !oursIsRunning)) throw server.failure();
      if (!oursIsRunning && !(isRecord(error) && error.code === STARTING_OR_STOPPING)) {
        await sleep(launches++ * 25);
        launched = await server.launch();
      }
      await sleep(15);
    }
  }
}

async function stopIfLast(server: EmbeddedServer, client: pg.Client): Promise<void> {
  try {
    // Letting go first means that of two who leave together, at least one finds itself alone.
    await client.query('select pg_advisory_unlock_all()');
    const { rows } = await client.query<{ alone: boolean }>('select pg_try_advisory_lock($1) as alone', [MEMBERS_LOCK]);
    if (rows[0]?.alone) await server.stop();
  } catch {
    // The server has gone already.
  }
  await client.end();
}

/** A shell that sleeps on a pipe from us. The pipe closes however we die, `kill -9` included. */
function startWatchdog(dataDir: string): ChildProcess {
  const script = join(packageRoot, 'dist/src/store/embedded/watchdog.js');
  return spawn(
    '/bin/sh',
    ['-c', 'read dismissed || exec "$@"', 'switchboard-watchdog', process.execPath, script, dataDir],
    {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      cwd: '/',
      env: {},
    },
  ).on('error', () => undefined);
}

async function dismiss(watchdog: ChildProcess): Promise<void> {
  if (watchdog.exitCode !== null || watchdog.signalCode !== null) return;
  watchdog.stdin?.on('error', () => undefined).end('\n');
  await once(watchdog, 'exit');
}

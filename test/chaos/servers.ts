import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { EmbeddedServer } from '../../src/store/embedded/server.ts';
import { freePort } from '../processes.ts';

export const isRunning = (child: ChildProcess) => child.exitCode === null && child.signalCode === null;

export async function end(child: ChildProcess, signal: NodeJS.Signals): Promise<void> {
  if (!isRunning(child)) return;
  child.ref();
  child.kill(signal);
  await once(child, 'exit');
}

/** A Postgres of the run's own, which the gateways know only by its URL, so that none of them starts it again. */
export async function startPostgres(folder: string) {
  const server = new EmbeddedServer(folder);
  let child: ChildProcess;

  async function sql(text: string) {
    const client = new pg.Client(server.connection).on('error', () => undefined);
    await client.connect();
    return (await client.query(text).finally(() => client.end())).rows;
  }

  async function start(): Promise<void> {
    child = await server.launch();
    while (!(await sql('select').catch(() => undefined))) {
      if (!isRunning(child)) throw server.failure();
      await sleep(100);
    }
  }

  await start();
  return {
    url: `postgres://switchboard@localhost/postgres?host=${server.connection.host}`,
    sql,
    start,
    stop: () => end(child, 'SIGINT'),
    /** Every process quits on the spot, and what has not been written is lost. */
    crash: () => end(child, 'SIGQUIT'),
    /** How often it has had to replay its log. */
    recoveries: () => readFileSync(`${folder}/postgres.log`, 'utf8').split('automatic recovery in progress').length - 1,
  };
}

/** A Redis that saves nothing, so it always starts empty. */
export async function startRedis(folder: string) {
  const port = await freePort();
  let child: ChildProcess;

  const start = () =>
    new Promise<void>((ready, failed) => {
      let output = '';
      child = spawn('redis-server', ['--port', String(port), '--bind', '127.0.0.1', '--save', ''], { cwd: folder });
      child.on('error', (cause) =>
        failed(new Error('Install Redis (Debian: apt-get install redis-server)', { cause })),
      );
      child.on('exit', () => failed(new Error(`Redis did not start:\n${output}`)));
      child.stdout?.on('data', (text) => {
        output += text;
        if (output.includes('Ready to accept')) ready();
      });
    });

  await start();
  return { url: `redis://127.0.0.1:${port}`, start, kill: () => end(child, 'SIGKILL') };
}

export type Postgres = Awaited<ReturnType<typeof startPostgres>>;
export type Redis = Awaited<ReturnType<typeof startRedis>>;

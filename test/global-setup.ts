import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import type { TestProject } from 'vitest/node';
import { bullQueue } from '../src/queue/bull-queue.ts';
import { joinEmbeddedServer } from '../src/store/embedded/membership.ts';
import { openStore } from '../src/store/open.ts';
import { bundleBuild } from './bundle.ts';

declare module 'vitest' {
  interface ProvidedContext {
    postgresSocket: string;
    /** Where to connect. Empty if there is no Chromium. */
    chromium: string;
  }
}

export default async function setup(project: TestProject) {
  const [, ...stops] = await Promise.all([bundleBuild(), startPostgres(project), startChromium(project)]);
  return async () => void (await Promise.all(stops.map((stop) => stop())));
}

/** One Chromium for the whole run, if the run has a use for it. Each test gets a context of its own in it. */
async function startChromium(project: TestProject) {
  const find =
    'command -v chromium-headless-shell || command -v chromium || command -v chromium-browser || command -v google-chrome';
  const executablePath = process.env.CHROMIUM ?? spawnSync('sh', ['-c', find], { encoding: 'utf8' }).stdout.trim();
  const isNeeded = project.vitest.state.getPaths().some((path) => path.includes('test/console/'));
  const args = [
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
    '--disable-gpu',
    '--disable-quic',
    // A page lives for seconds, too few to gain from optimising.
    '--js-flags=--no-turbofan --no-maglev',
  ];
  const options = { executablePath, host: '127.0.0.1', args };
  const server = executablePath && isNeeded && (await (await import('playwright-core')).chromium.launchServer(options));
  project.provide('chromium', server ? server.wsEndpoint() : '');
  return async () => void (server && (await server.close()));
}

/** One real Postgres for the whole run. Each test makes a database of its own in it. */
async function startPostgres(project: TestProject) {
  const folder = mkdtempSync(join(tmpdir(), 'switchboard-postgres-'));
  const { connection, leave } = await joinEmbeddedServer(folder, console);
  const urlOf = (name: string) => `postgres://switchboard@localhost/${name}?host=${connection.host}`;
  const admin = new pg.Client(connection);
  await admin.connect();
  // No test crashes this server or the machine. Those about durability start a server of their own.
  const settings = [
    'alter system set fsync = off',
    'alter system set full_page_writes = off',
    'alter system set autovacuum = off',
    'select pg_reload_conf()',
  ];
  for (const statement of [...settings, 'create database migrated']) await admin.query(statement);
  await admin.end();

  const store = await openStore({ dataDir: '', databaseUrl: urlOf('migrated') }, console);
  await (await bullQueue({ name: 'conversations', store, log: console })).close();
  await store.close();

  project.provide('postgresSocket', String(connection.host));
  return async () => {
    await leave();
    rmSync(folder, { recursive: true, force: true });
  };
}

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import type { TestProject } from 'vitest/node';
import { bullQueue } from '../src/queue/bull-queue.ts';
import { joinEmbeddedServer } from '../src/store/embedded/membership.ts';
import { openStore } from '../src/store/open.ts';

declare module 'vitest' {
  interface ProvidedContext {
    postgresSocket: string;
  }
}

/** One real Postgres for the whole run. Each test makes a database of its own in it. */
export default async function setup(project: TestProject) {
  const folder = mkdtempSync(join(tmpdir(), 'switchboard-postgres-'));
  const { connection, leave } = await joinEmbeddedServer(folder, console);
  const urlOf = (name: string) => `postgres://switchboard@localhost/${name}?host=${connection.host}`;
  const admin = new pg.Client(connection);
  await admin.connect();
  // No test crashes this server or the machine. Those about durability start a server of their own.
  const settings = [
    'alter system set fsync = off',
    'alter system set full_page_writes = off',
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

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { joinEmbeddedServer } from '../src/store/embedded/membership.ts';

declare module 'vitest' {
  interface ProvidedContext {
    postgresSocket: string;
  }
}

/** One real Postgres for the whole run. Each test makes a database of its own in it. */
export default async function setup(project: TestProject) {
  const folder = mkdtempSync(join(tmpdir(), 'switchboard-postgres-'));
  const { connection, leave } = await joinEmbeddedServer(folder, console);
  project.provide('postgresSocket', String(connection.host));
  return async () => {
    await leave();
    rmSync(folder, { recursive: true, force: true });
  };
}

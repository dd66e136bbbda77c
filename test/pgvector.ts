import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, type TestContext } from 'vitest';
import { chooseLauncher, commandLine, giveToPostgres } from '../src/store/embedded/launcher.ts';
import { scratchFolder } from './deployment.ts';
import { skipWithout } from './processes.ts';

/** The embedded server has no pgvector, so this starts the installed Postgres that `pg_config` describes. Gives its URL. */
export async function startWithPgvector(context: Pick<TestContext, 'skip' | 'task'>): Promise<string> {
  const described = spawnSync(process.env.PG_CONFIG ?? 'pg_config', ['--bindir', '--sharedir'], { encoding: 'utf8' });
  const [bin = '', share = ''] = described.stdout?.split('\n') ?? [];
  if (!existsSync(join(share, 'extension/vector.control'))) {
    skipWithout(
      context,
      'a pg_config with pgvector, on PATH or in PG_CONFIG, from conda-forge or Debian 13',
      'postgresql-17-pgvector',
    );
  }

  const { folder } = scratchFolder();
  const binaries = { initdb: join(bin, 'initdb'), postgres: join(bin, 'postgres'), majorVersion: '' };
  const launcher = chooseLauncher(binaries, folder);
  giveToPostgres(folder, launcher);
  const run = (...command: string[]) => {
    const child = spawn(...commandLine(launcher, binaries, command, { stdio: ['ignore', 'ignore', 'pipe'] }));
    const started = { child, log: '', exited: once(child, 'close') };
    child.stderr?.on('data', (text) => (started.log += text));
    return started;
  };

  const initdb = run(binaries.initdb, '-D', folder, '-U', 'switchboard', '-A', 'trust', '-E', 'UTF8', '--no-sync');
  expect(await initdb.exited, initdb.log).toEqual([0, null]);
  const server = run(binaries.postgres, '-D', folder, '-k', folder, '-c', 'listen_addresses=', '-c', 'fsync=off');
  onTestFinished(async () => {
    server.child.kill('SIGINT');
    await server.exited;
  });
  await expect.poll(() => server.log).toContain('ready to accept connections');
  return `postgres://switchboard@localhost/postgres?host=${folder}`;
}

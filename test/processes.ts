import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, type TestContext } from 'vitest';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const BIN = `${ROOT}bin/switchboard.js`;

/** For a process that lives for seconds, and would spend a sixth of them collecting garbage and optimising. */
export const SHORT_LIVED = ['--no-opt', '--initial-old-space-size=256'];

/** Node's arguments for the same program as `BIN`, in a form that starts in a third of the time: see bundle.ts. */
export const BUNDLED = [...SHORT_LIVED, `${ROOT}.bundled/src/cli/main.js`];

/** Nothing else of the machine's environment, so that no test can find a real key or database. */
export const BARE_ENV = { PATH: process.env.PATH, HOME: process.env.HOME };

/** Starts a program, which is ended with the test if it is still running. */
export function launch(program: string, args: string[], options: { env?: object; cwd?: string; uid?: number } = {}) {
  const child = spawn(program, args, { ...options, gid: options.uid, env: { ...BARE_ENV, ...options.env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => undefined);
  const exited = once(child, 'close').then(([code]) => ({ code, ...output }));

  const kill = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(async () => {
    child.kill('SIGCONT');
    await kill();
  });

  /** Waits for the program to print something. */
  async function prints(pattern: RegExp) {
    await expect.poll(() => pattern.test(output.stdout) || child.exitCode !== null, { timeout: 60_000 }).toBe(true);
    const found = pattern.exec(output.stdout);
    if (!found) throw new Error(`${program} ended without printing ${pattern}:\n${output.stdout}${output.stderr}`);
    return found;
  }
  return { child, output, exited, kill, prints };
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as { port: number };
  await new Promise((closed) => server.close(closed));
  return port;
}

export function needs(context: Pick<TestContext, 'skip' | 'task'>, program: string, debianPackage: string): void {
  if (spawnSync('sh', ['-c', 'PATH="$PATH:/usr/sbin" command -v "$0"', program]).status === 0) return;
  skipWithout(context, program, debianPackage);
}

/** Skips the test, saying what to install. In CI that is a failure. */
export function skipWithout(context: Pick<TestContext, 'skip' | 'task'>, missing: string, debianPackage: string): void {
  const note = `needs ${missing} (Debian: apt-get install ${debianPackage})`;
  if (process.env.CI === 'true') throw new Error(`This test ${note}`);
  process.stderr.write(`Skipped "${context.task.name}": ${note}\n`);
  context.skip(note);
}

export async function startRedis(context: Pick<TestContext, 'skip' | 'task'>, port?: number) {
  needs(context, 'redis-server', 'redis-server');
  const chosen = port ?? (await freePort());
  const redis = launch('redis-server', ['--port', String(chosen), '--bind', '127.0.0.1', '--save', '']);
  await redis.prints(/Ready to accept/);
  return { ...redis, port: chosen, url: `redis://127.0.0.1:${chosen}` };
}

/** A promise that a test resolves when it chooses. */
export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

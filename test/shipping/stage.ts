// What the checks of the package and of the image share. They are scripts, too heavy for `npm test`.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ROOT } from '../processes.ts';

export interface Launch {
  cwd: string;
  env?: Record<string, string | undefined>;
  uid?: number;
  input?: string;
}

export const VACATION_REQUEST = "I'd like vacation from July 1st to July 5th";

/** What npm needs to reach its registry. Nothing else is passed on, so no real key or database can be found. */
const INHERITED = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => /^(HOME|NODE_EXTRA_CA_CERTS|SSL_CERT_\w+|\w+_proxy)$/i.test(name)),
);
/** Without what `npm run` adds, by which the checkout's tools would stand in for missing ones. */
export const PATH = String(process.env.PATH)
  .split(':')
  .filter((folder) => !folder.includes('node_modules'))
  .join(':');

const running = new Set<{ end(): Promise<unknown> }>();

/** Starts a program in a process group of its own, which is ended with the check at the latest. */
export function launch([program = '', ...args]: string[], { cwd, env, uid, input }: Launch) {
  const child = spawn(program, args, { cwd, uid, gid: uid, env: { ...INHERITED, PATH, ...env }, detached: true });
  const output = { stdout: '', all: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output.all += text));
  child.stdin.on('error', () => undefined).end(input);
  const exited = once(child, 'close')
    .then(([code]) => ({ code, ...output }))
    .finally(() => running.delete(launched));
  const launched = {
    child,
    exited,
    end() {
      if (running.has(launched)) process.kill(-Number(child.pid), 'SIGTERM');
      return exited;
    },
    /** Waits for something that the program is to bring about. */
    async until<T>(attempt: (stdout: string) => T | Promise<T>): Promise<NonNullable<T>> {
      for (const deadline = Date.now() + 180_000; running.has(launched) && Date.now() < deadline; await sleep(300)) {
        const result = await attempt(output.stdout);
        if (result) return result;
      }
      throw new Error(`${program} ${args.join(' ')} did not come up:\n${output.all}`);
    },
  };
  running.add(launched);
  return launched;
}

/** Runs a program that must succeed, and gives its standard output. */
export async function run(command: string[], options: Launch): Promise<string> {
  const { code, stdout, all } = await launch(command, options).exited;
  assert.equal(code, 0, `${command.join(' ')} ended with ${code}:\n${all}`);
  return stdout;
}

/** The checkout as a commit of it would be, with its changes. */
export async function copyCheckout(to: string): Promise<void> {
  const names = await run(['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const name of names.split('\0').filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, name), join(to, name));
  }
}

/** The console is served, and Mandy books a vacation. */
export async function tryGateway(url: string, adminToken: string): Promise<void> {
  const script = /<script [^>]*src="([^"]+)"/.exec(await (await fetch(url)).text())?.[1];
  assert.ok(script, 'The console has no script');
  assert.match(String((await fetch(new URL(script, url))).headers.get('content-type')), /javascript/);
  const answer = await fetch(`${url}/api/v1/assistants/mandy/messages`, {
    method: 'POST',
    headers: { authorization: `Bearer ${adminToken.trim()}`, 'content-type': 'application/json' },
    body: JSON.stringify({ text: VACATION_REQUEST }),
    signal: AbortSignal.timeout(120_000),
  });
  assert.match(await answer.text(), /is booked/);
}

export async function step<T>(name: string, work: () => Promise<T>): Promise<T> {
  const began = Date.now();
  const result = await work();
  console.log(`ok  ${name} (${Math.round((Date.now() - began) / 1000)} s)`);
  return result;
}

/** Runs a check in a temporary folder, and leaves neither that nor a process behind. */
export async function inTemporaryFolder(check: (folder: string) => Promise<void>): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'switchboard-'));
  chmodSync(folder, 0o755);
  const clear = async () => {
    for (const launched of [...running].reverse()) await launched.end().catch(() => undefined);
    await run(['chmod', '-R', 'u+w', folder], { cwd: ROOT });
    rmSync(folder, { recursive: true, force: true });
  };
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => clear().finally(() => process.exit(2)));
  await check(folder).finally(clear);
}

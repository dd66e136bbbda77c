import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, dirname, resolve } from 'node:path';
import type { SecretMask } from '../log/secret-mask.ts';
import { settlesWithin } from '../time/deadline.ts';
import type { Environment } from '../yaml/references.ts';

const KEPT_STDERR = 8000;
/** Waits for its input to close, as it does however this process ends, and then kills a process group. */
const WATCHDOG = 'read _; kill -KILL "-$0"';
const INHERITED = /^(?:HOME|LANG|LC_ALL|TZ|TMPDIR|(?:HTTPS?|NO)_PROXY|NODE_EXTRA_CA_CERTS|SSL_CERT_FILE)$/i;

export interface CommandLine {
  program: string;
  args: string[];
  /** All that it gets. */
  env: Record<string, string>;
  cwd?: string;
}

/** All that a program gets of the gateway's variables: what it takes to find its files and reach the network. */
export function inheritedFrom(env: Environment, mask: SecretMask): Record<string, string> {
  const inherited = Object.entries(env).flatMap(([name, value]) =>
    value && INHERITED.test(name) ? [[name, value]] : [],
  );
  for (const [, value = ''] of inherited) mask.addPasswordOf(value);
  // A service's PATH often lacks the Node that runs it, and so `npx`.
  const folders = new Set([
    ...(env.PATH ?? '/usr/local/bin:/usr/bin:/bin').split(delimiter),
    dirname(process.execPath),
  ]);
  return { ...Object.fromEntries(inherited), PATH: [...folders].join(delimiter) };
}

/** Where a program is, by its path from `cwd` or its name on `PATH`. */
export function findProgram(name: string, path = '', cwd = '.'): string | undefined {
  const folders = name.includes('/') ? [cwd] : path.split(delimiter).filter(Boolean);
  return folders.map((folder) => resolve(folder, name)).find(isExecutable);
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** A program that is spoken to over its standard streams. Neither it nor its children outlive it, or this process. */
export class ChildProgram {
  readonly process: ChildProcessWithoutNullStreams;
  /** Resolves, once its output has been read, to how it ended. */
  readonly ended: Promise<string>;
  /** The end of what it wrote to standard error. */
  stderr = '';
  readonly #killGroup: () => void;

  constructor({ program, args, env, cwd }: CommandLine) {
    const child = spawn(program, args, { env, cwd, detached: true });
    const watchdog = child.pid
      ? spawn('/bin/sh', ['-c', WATCHDOG, String(child.pid)], {
          env: {},
          detached: true,
          stdio: ['pipe', 'ignore', 'ignore'],
        })
      : undefined;
    for (const emitter of [child.stdin, watchdog, watchdog?.stdin]) emitter?.on('error', () => undefined);
    this.process = child;
    this.#killGroup = () => watchdog?.stdin.end();

    child.stderr.setEncoding('utf8').on('data', (text) => {
      this.stderr = (this.stderr + text).slice(-KEPT_STDERR);
    });
    child.on('exit', this.#killGroup);
    this.ended = new Promise((done) => {
      child.on('error', (error) => done(`could not be run: ${error.message}`));
      child.on('close', (code, signal) => done(signal ? `was ended by ${signal}` : `ended with code ${code}`));
    });
  }

  /** Closes its input, and kills it if it has not ended within the grace. */
  async end(graceMs = 0): Promise<void> {
    this.process.stdin.end();
    await settlesWithin(graceMs, this.ended);
    this.process.kill('SIGKILL');
    this.#killGroup();
    await settlesWithin(2000, this.ended);
  }
}

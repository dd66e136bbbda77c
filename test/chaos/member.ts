import { type ChildProcess, spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { BARE_ENV } from '../processes.ts';
import { end } from './servers.ts';

const RESTART_MS = 500;
const LONGEST_START_MS = 90_000;
const ENV = { ...BARE_ENV, SWITCHBOARD_ENCRYPTION_KEY: 'c'.repeat(64) };

/** One gateway or worker, as a process. Like a service manager, this starts it again whenever it ends. */
export class Member {
  readonly name: string;
  /** Set while it is up. */
  url: string | undefined;
  /** How often it has ended, once it was up, without being killed. */
  crashes = 0;
  readonly #args: string[];
  readonly #folder: string;
  #child: ChildProcess;
  #restart: NodeJS.Timeout | undefined;
  #retired = false;

  constructor(role: 'gateway' | 'worker', index: number, folder: string, program: string[]) {
    this.name = `${role}-${index}`;
    this.#args = [...program, 'start', '--role', role, '--config', 'switchboard.yaml'];
    this.#folder = folder;
    this.#child = this.#start();
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  async up(): Promise<void> {
    for (const since = Date.now(); !this.url; await sleep(50)) {
      if (this.#retired || Date.now() - since > LONGEST_START_MS) throw new Error(`${this.name} did not start`);
    }
  }

  kill(): Promise<void> {
    this.url = undefined;
    return end(this.#child, 'SIGKILL');
  }

  /** Resolves to whether the same process was there to be woken. */
  async freeze(forMs: number): Promise<boolean> {
    const child = this.#child;
    child.kill('SIGSTOP');
    await sleep(forMs);
    return child.kill('SIGCONT');
  }

  retire(): Promise<void> {
    this.#retired = true;
    clearTimeout(this.#restart);
    return this.kill();
  }

  #start(): ChildProcess {
    const child = spawn(process.execPath, this.#args, { cwd: this.#folder, env: ENV });
    const hear = (output: Buffer) => {
      if (this.#retired) return;
      appendFileSync(`${this.#folder}/${this.name}.log`, output);
      if (!child.killed) this.url ??= /running at (\S+)/.exec(String(output))?.[1];
    };
    child.stdout.on('data', hear);
    child.stderr.on('data', hear);
    return child.on('exit', () => {
      if (this.url) this.crashes++;
      this.url = undefined;
      if (!this.#retired) this.#restart = setTimeout(() => (this.#child = this.#start()), RESTART_MS);
    });
  }
}

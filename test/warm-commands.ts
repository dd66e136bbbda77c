import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { BARE_ENV, ROOT, SHORT_LIVED } from './processes.ts';

const idle: ChildProcess[] = [];

/**
 * Runs a command of the built program in a process that has run others before, one at a time. Loading the program
 * takes ten times as long as most commands do.
 */
export async function runWarm(args: string[], options: { input: string | Uint8Array; env: object; cwd: string }) {
  const runner =
    idle.pop() ??
    fork(`${ROOT}test/warm-runner.js`, {
      env: BARE_ENV,
      execArgv: SHORT_LIVED,
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
  let isDone = false;
  onTestFinished(() => void (isDone || runner.kill('SIGKILL')));
  runner.send({ args, ...options, env: { ...BARE_ENV, ...options.env } });
  const [result] = await once(runner, 'message');
  isDone = true;
  idle.push(runner);
  return result as { code: number; stdout: string; stderr: string };
}

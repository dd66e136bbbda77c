import { readFileSync } from 'node:fs';

export function readIfThere(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

/** Like the next, always false where there is no /proc. */
export const isZombie = (pid: number) => /\) Z /.test(readIfThere(`/proc/${pid}/stat`));
export const isAnotherProgram = (pid: number) => !['', 'postgres\n'].includes(readIfThere(`/proc/${pid}/comm`));

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0) && !isZombie(pid);
  } catch {
    return false;
  }
}

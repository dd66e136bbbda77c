import { execFileSync } from 'node:child_process';

const PRINT_MAPS = ['--print', 'fs.readFileSync("/proc/self/maps", "utf8")'];
const WRITABLE_CODE = /^(\w+)-(\w+) rwxp/gm;

let bytes: number | undefined;

/**
 * How much room a new process of this Node maps for the code that it may come to compile. Node 24 maps 512 MB as it
 * starts, and a limit on data counts that though it is empty.
 */
export function bytesMappedForCode(): number {
  bytes ??= [...execFileSync(process.execPath, PRINT_MAPS, { encoding: 'utf8', env: {} }).matchAll(WRITABLE_CODE)]
    .map(([, from, to]) => Number(`0x${to}`) - Number(`0x${from}`))
    .reduce((sum, size) => sum + size, 0);
  return bytes;
}

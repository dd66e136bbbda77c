import { execFileSync } from 'node:child_process';
import { isAbsolute, normalize } from 'node:path';
import { z } from 'zod';

/** Not all of /usr, where a deployment may well be installed. */
export const SYSTEM_LIBRARIES = ['/lib', '/lib64', '/usr/lib', '/usr/lib64', '/usr/share/nodejs', '/etc/ld.so.cache'];
const WRITABLE_CODE = /^(\w+)-(\w+) rwxp/gm;
const DESCRIBE_ITSELF = `JSON.stringify({
  maps: fs.readFileSync('/proc/self/maps', 'utf8'),
  loaded: process.report.getReport().sharedObjects,
})`;
const descriptionSchema = z.object({ maps: z.string(), loaded: z.array(z.string()) });

interface NodeNeeds {
  /** Room for code that it may come to compile. Node 24 maps 512 MB, and a limit on data counts that though it is empty. */
  bytesForCode: number;
  /** Those besides the system's. A Node from conda-forge, for example, brings its own. */
  libraries: string[];
}

let needs: NodeNeeds | undefined;

/** What a new process of this Node needs in order to start. */
export function nodeNeeds(): NodeNeeds {
  needs ??= askNewProcess();
  return needs;
}

function askNewProcess(): NodeNeeds {
  const printed = execFileSync(process.execPath, ['--print', DESCRIBE_ITSELF], { encoding: 'utf8', env: {} });
  const { maps, loaded } = descriptionSchema.parse(JSON.parse(printed));
  const bytesForCode = [...maps.matchAll(WRITABLE_CODE)]
    .map(([, from, to]) => Number(`0x${to}`) - Number(`0x${from}`))
    .reduce((sum, size) => sum + size, 0);
  return { bytesForCode, libraries: outsideTheSystem(loaded) };
}

export const outsideTheSystem = (loaded: string[]): string[] =>
  loaded
    .filter(isAbsolute)
    .map(normalize)
    .filter((file) => !SYSTEM_LIBRARIES.some((folder) => file.startsWith(`${folder}/`)));

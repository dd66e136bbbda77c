import { type SpawnOptions, spawnSync } from 'node:child_process';
import { lchownSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Binaries } from './binaries.ts';

const NOBODY = 65_534;

/** A way to run Postgres, which refuses to run as root. */
export interface Launcher {
  prefix: string[];
  /** The user to become before the prefix runs. */
  uid?: number;
  /** Who must own the files. Left out: whoever we are. */
  owner?: number;
}

const asNobodyWith = (capability: string): Launcher => ({
  owner: NOBODY,
  prefix: [
    'setpriv',
    `--reuid=${NOBODY}`,
    `--regid=${NOBODY}`,
    '--clear-groups',
    '--securebits=+no_setuid_fixup',
    `--inh-caps=+${capability}`,
    `--ambient-caps=+${capability}`,
  ],
});

/** Least privileged first. The later ones reach files below a folder that only root may enter. */
const FOR_ROOT: Launcher[] = [
  { prefix: [], uid: NOBODY, owner: NOBODY },
  asNobodyWith('dac_read_search'),
  { prefix: ['unshare', '--user', '--map-user=1000', '--map-group=1000'], owner: 0 },
  // The only one of these that a container has by default.
  asNobodyWith('dac_override'),
];

export function chooseLauncher(binaries: Binaries, dataDir: string): Launcher {
  if (process.getuid?.() !== 0) return { prefix: [] };
  const trial = ['/bin/sh', '-c', 'cd "$1" && "$2" --version', 'sh', dataDir, binaries.postgres];
  const works = (launcher: Launcher) => spawnSync(...commandLine(launcher, binaries, trial)).status === 0;
  const launcher = FOR_ROOT.find(works);
  if (launcher) return launcher;
  throw new SwitchboardError(
    'embedded_postgres',
    `Postgres does not run as root, and no other user can run ${binaries.postgres} in ${dataDir}`,
    {
      hint: 'Run Switchboard as an ordinary user, let others enter the folders above those paths, or set storage.database_url.',
    },
  );
}

/** The arguments for `spawn`. Postgres gets none of our environment, which holds secrets. */
export function commandLine(
  { prefix, uid }: Launcher,
  { libraryPath }: Binaries,
  command: string[],
  options: SpawnOptions = {},
): [string, string[], SpawnOptions] {
  const [program = '', ...args] = [...prefix, ...command];
  const env = { PATH: process.env.PATH, LC_ALL: 'C', LD_LIBRARY_PATH: libraryPath, DYLD_LIBRARY_PATH: libraryPath };
  return [program, args, { cwd: '/', env, uid, gid: uid, ...options }];
}

/** Gives a folder and all in it to the user that Postgres runs as. */
export function giveToPostgres(folder: string, { owner }: Launcher): void {
  if (owner === undefined || statSync(folder).uid === owner) return;
  // The folder itself goes last, so that a change of owner which is cut short is done again.
  for (const name of [...readdirSync(folder, { recursive: true, encoding: 'utf8' }), '.']) {
    lchownSync(join(folder, name), owner, owner);
  }
}

import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { packageRoot } from '../../package-root.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Environment } from '../../yaml/references.ts';
import { type CommandLine, findProgram } from '../child-program.ts';
import { nodeNeeds, SYSTEM_LIBRARIES } from './node-needs.ts';
import type { Sandbox } from './schema.ts';

const GUEST = join(packageRoot, 'dist/src/tools/sandbox/guest.js');
const NOBODY = '65534';
const TMP_BYTES = 64_000_000;
const NETWORK_FILES = ['/etc/resolv.conf', '/etc/hosts', '/etc/nsswitch.conf', '/etc/ssl/certs'];

export interface Launch {
  sandbox: Sandbox;
  /** The plugin's, with no links in it. */
  folder: string;
  /** The gateway's, by which the launcher is found. None of it goes in. */
  env: Environment;
  /** Unique to this launch. */
  name: string;
  timeoutMs: number;
}

export interface Launcher {
  start: CommandLine;
  /** For a sandbox that outlives the command which started it. */
  kill?: CommandLine;
}

/** The commands for one guest. It throws if the launcher is not installed: there is no running without one. */
export const launcherFor = (launch: Launch): Launcher =>
  (launch.sandbox.launcher === 'docker' ? docker : bubblewrap)(launch);

function bubblewrap({ sandbox, folder, env }: Launch): Launcher {
  const bwrap = installed('bwrap', 'bubblewrap', env);
  const { bytesForCode, libraries } = nodeNeeds();
  const system = [...SYSTEM_LIBRARIES, ...(sandbox.network ? NETWORK_FILES : [])];
  const args = [
    [`--data=${sandbox.memory_mb * 2 ** 20 + bytesForCode}`, '--core=0', '--', bwrap],
    ['--unshare-all', '--unshare-user', '--disable-userns', ...(sandbox.network ? ['--share-net'] : [])],
    ['--uid', NOBODY, '--gid', NOBODY, '--cap-drop', 'ALL', '--die-with-parent', '--new-session', '--clearenv'],
    ['--proc', '/proc', '--dev', '/dev', '--size', String(TMP_BYTES), '--tmpfs', '/tmp'],
    system.flatMap((path) => ['--ro-bind-try', path, path]),
    [process.execPath, ...libraries, ...codeFor(folder)].flatMap((path) => ['--ro-bind', path, path]),
    ['/proc', '/dev', '/'].flatMap((path) => ['--remount-ro', path]),
    ['--chdir', folder, '--', process.execPath, ...oneProcessOnly(), GUEST],
  ];
  return { start: { program: installed('prlimit', 'util-linux', env), args: args.flat(), env: {} } };
}

/** The limit on memory is for each process, so Node is told to start no others. */
function oneProcessOnly(): string[] {
  const knows = (flag: string) => process.allowedNodeEnvironmentFlags.has(flag);
  const permission = knows('--permission') ? '--permission' : '--experimental-permission';
  return [permission, '--allow-fs-read=*', '--allow-fs-write=*', ...['--allow-net'].filter(knows), '--no-warnings'];
}

function docker({ sandbox, folder, env, name, timeoutMs }: Launch): Launcher {
  const forClient = Object.entries(env).flatMap(([key, value]) =>
    value && /^(?:PATH|HOME|DOCKER_\w+)$/.test(key) ? [[key, value]] : [],
  );
  const client = { program: installed('docker', 'Docker', env), env: Object.fromEntries(forClient) };
  const memory = `${sandbox.memory_mb}m`;
  const field = (text: string) => `"${text.replaceAll('"', '""')}"`;
  const args = [
    ['run', '--rm', '--interactive', '--init', '--pull', 'never', '--name', name, '--log-driver', 'none'],
    ['--network', sandbox.network ? 'bridge' : 'none'],
    ['--memory', memory, '--memory-swap', memory, '--pids-limit', '64'],
    ['--user', `${NOBODY}:${NOBODY}`, '--cap-drop', 'ALL', '--security-opt', 'no-new-privileges'],
    ['--read-only', '--tmpfs', `/tmp:size=${TMP_BYTES}`, '--workdir', folder],
    codeFor(folder).flatMap((path) => [
      '--mount',
      `type=bind,${field(`source=${path}`)},${field(`target=${path}`)},readonly`,
    ]),
    // The container ends by itself, even if the gateway is killed.
    ['--entrypoint', 'timeout', sandbox.image, '-s', 'KILL', String(Math.ceil(timeoutMs / 1000) + 1), 'node', GUEST],
  ];
  return { start: { ...client, args: args.flat() }, kill: { ...client, args: ['rm', '--force', name] } };
}

/** The folder that a guest can read and in which this file lies, if there is one. */
export function exposing(file: string, folder: string): string | undefined {
  const parents = ancestry(realpathSync(file));
  return [...SYSTEM_LIBRARIES, ...codeFor(realpathSync(folder))].find((path) => parents.includes(path));
}

/** All that a guest can read: its own program, the plugin's folder, and the packages that either could import. */
function codeFor(folder: string): string[] {
  const packages = [packageRoot, dirname(folder)].flatMap(ancestry).map((parent) => join(parent, 'node_modules'));
  const paths = [...packages, join(packageRoot, 'package.json'), join(packageRoot, 'dist'), folder];
  return [...new Set(paths.filter(existsSync).map((path) => realpathSync(path)))];
}

const ancestry = (path: string): string[] => (dirname(path) === path ? [path] : [...ancestry(dirname(path)), path]);

function installed(program: string, from: string, env: Environment): string {
  const found = findProgram(program, env.PATH);
  if (found) return found;
  throw new SwitchboardError('no_sandbox', `Its sandbox needs ${program}, which is not on the PATH`, {
    hint: `Install ${from}.`,
  });
}

import { type ChildProcess, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import {
  chmodSync,
  closeSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Connection } from '../database.ts';
import { type Binaries, findBinaries } from './binaries.ts';
import { chooseLauncher, commandLine, giveToPostgres, type Launcher } from './launcher.ts';
import { isAlive, isAnotherProgram, isZombie, readIfThere } from './processes.ts';

/** A socket's whole path must fit in about 100 bytes. */
const LONGEST_SOCKET_FOLDER = 85;
const MAX_LOG_BYTES = 10_000_000;
const USER = 'switchboard';

export const clusterIn = (dataDir: string): string => join(dataDir, 'postgres');

/**
 * The Postgres server of one data folder. It listens on no port, only on a socket in a private folder.
 * Several processes may start it at once with no lock of ours: a rename decides who made the cluster, and Postgres's own
 * pid file decides who runs it.
 */
export class EmbeddedServer {
  readonly connection: Connection;
  readonly #dataDir: string;
  readonly #cluster: string;
  readonly #socketFolder: string;
  readonly #logFile: string;

  constructor(dataDir: string) {
    this.#dataDir = dataDir;
    this.#cluster = clusterIn(dataDir);
    this.#logFile = join(dataDir, 'postgres.log');
    const fits = Buffer.byteLength(this.#cluster) <= LONGEST_SOCKET_FOLDER && !/[",]/.test(this.#cluster);
    this.#socketFolder = fits
      ? this.#cluster
      : `/tmp/switchboard-${createHash('sha256').update(dataDir).digest('hex').slice(0, 16)}`;
    this.connection = { host: this.#socketFolder, port: 5432, user: USER, database: 'postgres', ssl: false };
  }

  /** Whether a socket in the socket folder can only be our server's. Anyone can make a folder in /tmp. */
  get socketIsOurs(): boolean {
    const [folder, cluster] = [this.#socketFolder, this.#cluster].map((path) =>
      lstatSync(path, { throwIfNoEntry: false }),
    );
    return folder !== undefined && folder.uid === cluster?.uid;
  }

  /** Starts the server and does not wait for it. If another process has been quicker, this one exits by itself. */
  async launch(): Promise<ChildProcess> {
    const binaries = findBinaries(this.#dataDir);
    const launcher = chooseLauncher(binaries, this.#dataDir);
    if (!existsSync(this.#cluster)) await this.#createCluster(binaries, launcher);
    this.#assertReadableBy(binaries);
    this.#prepareFolders(launcher);

    const oversized = (statSync(this.#logFile, { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES;
    const log = openSync(this.#logFile, oversized ? 'w' : 'a', 0o600);
    const settings = [
      'listen_addresses=',
      `unix_socket_directories="${this.#socketFolder}"`,
      'max_connections=200',
      'jit=off',
      'log_checkpoints=off',
    ];
    const command = [binaries.postgres, '-D', this.#cluster, ...settings.flatMap((setting) => ['-c', setting])];
    // Detached, so that Ctrl-C reaches only us, and we can finish our turns first.
    const server = spawn(...commandLine(launcher, binaries, command, { detached: true, stdio: ['ignore', log, log] }));
    closeSync(log);
    await once(server, 'spawn');
    server.unref();
    return server;
  }

  /** The running server's process id. */
  get pid(): number | undefined {
    const pid = Number.parseInt(readIfThere(join(this.#cluster, 'postmaster.pid')), 10);
    return pid > 0 && isAlive(pid) ? pid : undefined;
  }

  /** Call only while connected, which proves that the pid file is the server's and not a leftover. */
  async stop(): Promise<void> {
    const { pid } = this;
    if (!pid) return;
    process.kill(pid, 'SIGINT');
    for (let waitedMs = 0; isAlive(pid) && waitedMs < 30_000; waitedMs += 10) await sleep(10);
  }

  failure(): SwitchboardError {
    const lastLines = readIfThere(this.#logFile).trim().split('\n').slice(-3).join('\n');
    return new SwitchboardError('embedded_postgres', `The embedded Postgres did not start:\n${lastLines}`, {
      hint: `Its whole log is ${this.#logFile}.`,
    });
  }

  async #createCluster(binaries: Binaries, launcher: Launcher): Promise<void> {
    const draft = mkdtempSync(`${this.#cluster}-new-`);
    try {
      giveToPostgres(draft, launcher);
      const locale = ['--encoding=UTF8', '--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'];
      const command = [binaries.initdb, '-D', draft, '-U', USER, '--auth-local=trust', '--auth-host=reject', ...locale];
      const initdb = spawn(...commandLine(launcher, binaries, command, { stdio: ['ignore', 'ignore', 'pipe'] }));
      const [complaints, [status]] = await Promise.all([initdb.stderr?.toArray(), once(initdb, 'close')]);
      if (status !== 0) {
        throw new SwitchboardError(
          'embedded_postgres',
          `Could not create the database: ${complaints?.join('').trim()}`,
          {
            hint: `Check that ${this.#dataDir} is writable and has room, or set storage.database_url.`,
          },
        );
      }
      renameSync(draft, this.#cluster);
    } catch (error) {
      if (!existsSync(this.#cluster)) throw error;
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }

  #assertReadableBy({ majorVersion }: Binaries): void {
    const written = readIfThere(join(this.#cluster, 'PG_VERSION')).trim();
    if (!written || written === majorVersion) return;
    throw new SwitchboardError(
      'embedded_postgres',
      `${this.#cluster} was made by Postgres ${written}, and this Switchboard comes with Postgres ${majorVersion}`,
      {
        hint:
          'Nothing was changed. Run "switchboard backup FILE" with the Switchboard that made it, move that folder ' +
          `aside, and run "switchboard restore FILE" with this one. Or serve the folder with a Postgres ${written} of ` +
          'your own, and set storage.database_url.',
      },
    );
  }

  #prepareFolders(launcher: Launcher): void {
    const isNew = mkdirSync(this.#socketFolder, { recursive: true, mode: 0o700 });
    if (isNew || this.socketIsOurs) giveToPostgres(this.#socketFolder, launcher);
    giveToPostgres(this.#cluster, launcher);
    chmodSync(this.#cluster, 0o700);
    if (!this.socketIsOurs) {
      throw new SwitchboardError('embedded_postgres', `${this.#socketFolder} belongs to another user`, {
        hint: 'Remove it, or use a shorter data_dir.',
      });
    }

    // Postgres would never start while its old id is a dead server's that nobody has reaped, or has gone to another
    // program, which is likely in a container that was killed: there, ids count up from 1 again.
    const pidFile = join(this.#cluster, 'postmaster.pid');
    const pid = Number.parseInt(readIfThere(pidFile), 10);
    if (isZombie(pid) || isAnotherProgram(pid)) {
      for (const file of [pidFile, join(this.#socketFolder, '.s.PGSQL.5432.lock')]) rmSync(file, { force: true });
    }
  }
}

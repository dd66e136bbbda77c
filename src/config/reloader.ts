import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from '../sdk/plugin.ts';
import type { Database } from '../store/database.ts';
import { formatProblem, InvalidFilesError } from '../yaml/problems.ts';
import type { Config } from './config.ts';
import type { LiveConfig } from './live-config.ts';
import { differsOnlyIn, type Stamp, stampFiles, stampSecrets } from './stamp.ts';

/** An editor may save in several steps, so a change counts once it has stood for this long. */
const SETTLE_MS = 150;

/** Restarts what differs, and puts the config in force. */
type Apply = (config: Config) => Promise<void>;

/** A change to one file, and the config as it was checked with that change. */
export interface Edit {
  file: string;
  config: Config;
  /** Whether the file is still as it was written. */
  stands(): Promise<boolean>;
}

export interface ReloadParts {
  live: LiveConfig;
  load(): Promise<Config>;
  db: Database;
  log: Logger;
}

/** Keeps the running config in step with its files. */
export class Reloader {
  readonly #parts: ReloadParts;
  #loaded: Stamp;
  #tail: Promise<unknown> = Promise.resolve();
  /** Set from start to stop. */
  #apply: Apply | undefined;

  /** `loaded` is the stamp of the running config. */
  constructor(parts: ReloadParts, loaded: Stamp) {
    this.#parts = parts;
    this.#loaded = loaded;
  }

  start(apply: Apply): void {
    this.#apply = apply;
  }

  /** Reloads if anything has changed. Files with a fault in them change nothing but `live.problems`. */
  look(): Promise<void> {
    return this.inTurn(async () => {
      if (!this.#apply || !(await this.#hasChanged())) return;
      await sleep(SETTLE_MS);
      await this.#reload(await this.#stamp(), this.#parts.load);
    });
  }

  /** Changes a file, with no reload under way, and resolves once the change is in force. */
  edit(write: () => Promise<Edit>): Promise<void> {
    return this.inTurn(async () => {
      const before = await this.#stamp();
      const { file, config, stands } = await write();
      const after = await this.#stamp();
      const isCurrent = differsOnlyIn(file, before, after) && (await stands());
      await this.#reload(after, isCurrent ? async () => config : this.#parts.load);
    });
  }

  /** Does some work with no reload under way. */
  inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#tail.then(work);
    this.#tail = done.catch(() => undefined);
    return done;
  }

  async stop(): Promise<void> {
    this.#apply = undefined;
    await this.#tail;
  }

  async #stamp(): Promise<Stamp> {
    const { live, db } = this.#parts;
    return { files: await stampFiles(live.current.file), secrets: await stampSecrets(db) };
  }

  async #hasChanged(): Promise<boolean> {
    const { live, db } = this.#parts;
    if (!isDeepStrictEqual(await stampFiles(live.current.file), this.#loaded.files)) return true;
    if (!live.current.usesSecrets && live.problems.length === 0) return false;
    // An outage of the store is reported elsewhere.
    return stampSecrets(db).then(
      (secrets) => secrets !== this.#loaded.secrets,
      () => false,
    );
  }

  async #reload(stamp: Stamp, load: () => Promise<Config>): Promise<void> {
    const { live, log } = this.#parts;
    try {
      await this.#apply?.(live.adapt(await load()));
      log.info('The config was reloaded');
      for (const warning of live.current.warnings) log.warn(formatProblem(warning));
      for (const section of live.needsRestart) log.warn(`The change to "${section}" takes effect at the next start`);
    } catch (error) {
      // Any other error, such as the store being away, says nothing of the files. The next look tries again.
      if (!(error instanceof InvalidFilesError)) throw error;
      live.problems = error.problems;
      log.error(`The config was not reloaded, and the last good one stays in force:\n${error.message}`);
    }
    this.#loaded = stamp;
  }
}

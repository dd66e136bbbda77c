import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../sdk/plugin.ts';
import { isWorkflowFile } from '../workflow/definition/load.ts';
import { formatProblem, InvalidFilesError } from '../yaml/problems.ts';
import type { Config } from './config.ts';
import { environmentFile } from './environment.ts';
import type { LiveConfig } from './live-config.ts';
import { workflowFolder } from './load.ts';

/** An editor may save in several steps, so a change counts once it has stood for this long. */
const SETTLE_MS = 150;

/** Restarts what differs, and puts the config in force. */
type Apply = (config: Config) => Promise<void>;

export interface ReloadParts {
  live: LiveConfig;
  load(): Promise<Config>;
  /** Changes whenever a stored secret does. */
  stampSecrets(): Promise<unknown>;
  log: Logger;
}

/** Keeps the running config in step with its files. It looks at sizes and times, which works on any file system. */
export class Reloader {
  readonly #parts: ReloadParts;
  #loaded: Stamp;
  #tail: Promise<unknown> = Promise.resolve();
  /** Set from start to stop. */
  #apply: Apply | undefined;

  /** `loaded` was taken before the running config was read, so that no change since is missed. */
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
      await this.#reload();
    });
  }

  /** Changes the files, with no reload under way, and resolves once the change is in force. */
  edit(write: () => Promise<void>): Promise<void> {
    return this.inTurn(async () => {
      await write();
      await this.#reload();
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

  async #hasChanged(): Promise<boolean> {
    const { live, stampSecrets } = this.#parts;
    if ((await stampFiles(live.current.file)) !== this.#loaded.files) return true;
    const secretsMatter = live.current.usesSecrets || live.problems.length > 0;
    // An outage of the store is reported elsewhere.
    const secrets = secretsMatter && (await stampSecrets().catch(() => undefined));
    return Boolean(secrets) && JSON.stringify(secrets) !== this.#loaded.secrets;
  }

  async #reload(): Promise<void> {
    const { live, load, stampSecrets, log } = this.#parts;
    const stamp = { files: await stampFiles(live.current.file), secrets: JSON.stringify(await stampSecrets()) };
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

export interface Stamp {
  files: string;
  secrets?: string;
}

/** Differs whenever the config, its `.env` or a workflow does. */
export async function stampFiles(configFile: string): Promise<string> {
  const folder = workflowFolder(configFile);
  const workflows = (await readdir(folder).catch(() => [])).filter(isWorkflowFile).map((name) => join(folder, name));
  const stamps = [configFile, environmentFile(configFile), ...workflows].map(async (file) => {
    const facts = await stat(file).catch(() => undefined);
    return [file, facts?.ino, facts?.size, facts?.ctimeMs];
  });
  return JSON.stringify(await Promise.all(stamps));
}

import { isDeepStrictEqual } from 'node:util';
import type { Problem } from '../yaml/problems.ts';
import type { Config } from './config.ts';

/** The config that is in force, which a reload replaces. Its maps stay the same objects, so they can be held on to. */
export class LiveConfig {
  readonly assistants: Config['assistants'];
  readonly providers: Config['providers'];
  readonly projects: Config['projects'];
  readonly tasks: Config['tasks'];
  /** Why the files as they now are have been refused. Empty if they are in force. */
  problems: readonly Problem[] = [];
  /** The sections that have changed, and are read only at start. */
  needsRestart: string[] = [];
  readonly #refills: ((config: Config) => void)[] = [];
  #current: Config;

  constructor(config: Config) {
    this.#current = config;
    this.assistants = this.#following(({ assistants }) => assistants);
    this.providers = this.#following(({ providers }) => providers);
    this.projects = this.#following(({ projects }) => projects);
    this.tasks = this.#following(({ tasks }) => tasks);
  }

  get current(): Config {
    return this.#current;
  }

  /** A newly read config as it can run here: with the port, the token and the store that the process started on. */
  adapt(read: Config): Config {
    const { server, storage } = this.#current;
    this.needsRestart = (['server', 'storage'] as const).filter(
      (section) => !isDeepStrictEqual(read[section], this.#current[section]),
    );
    return Object.freeze({ ...read, server, storage });
  }

  replace(config: Config): void {
    this.#current = config;
    this.problems = [];
    for (const refill of this.#refills) refill(config);
  }

  #following<Item>(select: (config: Config) => ReadonlyMap<string, Item>): ReadonlyMap<string, Item> {
    const items = new Map(select(this.#current));
    this.#refills.push((config) => {
      items.clear();
      for (const [id, item] of select(config)) items.set(id, item);
    });
    return items;
  }
}

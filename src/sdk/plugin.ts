import type { Json } from './json.ts';
import type { Settings } from './settings.ts';

type LogMethod = {
  (message: string): void;
  (fields: object, message: string): void;
};

export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
}

/** Keys and values in the database, which every process of the deployment sees. A key has at most 500 characters. */
export interface PluginStorage {
  get(key: string): Promise<Json | undefined>;
  set(key: string, value: Json, options?: { ttlMs?: number }): Promise<void>;
  /** Adds one, atomically, and gives the count. The time to live runs from the first. */
  increment(key: string, options?: { ttlMs?: number }): Promise<number>;
  delete(key: string): Promise<void>;
  /** In the order of their keys, at most 10,000. */
  list(prefix?: string): Promise<{ key: string; value: Json }[]>;
}

export interface PluginContext<S = Settings> {
  settings: S;
  logger: Logger;
  /** The plugin's own. A channel has one for each assistant, and a provider one for each config. */
  storage: PluginStorage;
}

/** Every step is optional, and they come in this order. */
export interface Lifecycle {
  initialize?(): void | Promise<void>;
  /** Begin work of the plugin's own accord, such as listening. Returns promptly: connecting goes on behind it. */
  start?(): void | Promise<void>;
  /** Undo `start`. Running turns may still use the plugin until `cleanup`. */
  stop?(): void | Promise<void>;
  cleanup?(): void | Promise<void>;
}

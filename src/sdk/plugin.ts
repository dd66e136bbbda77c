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

export interface PluginContext<S = Settings> {
  settings: S;
  logger: Logger;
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

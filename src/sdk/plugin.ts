import type { WebhookRoute } from './channel.ts';
import type { EventsMatching } from './events.ts';
import type { Hook, HookName, HookOptions } from './hooks.ts';
import type { Json } from './json.ts';
import type { Manifest } from './manifest.ts';
import type { PluginNews } from './news.ts';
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

export interface PluginRoute extends WebhookRoute {
  /** Served to anyone, under `/webhooks/plugins/<name>/`. Otherwise to admins alone, under `/api/v1/plugins/<name>/`. */
  public?: boolean;
}

export interface PluginInfo {
  manifest: Manifest;
  /** `idle`: nothing in the config uses it, or it has not started yet. */
  state: 'running' | 'idle' | 'failed';
}

export interface PluginContext<S = Settings> {
  settings: S;
  logger: Logger;
  /** The plugin's own. A channel has one for each assistant, and a provider one for each config. */
  storage: PluginStorage;
  /** Reaches those who share its `storage`, in every process. */
  news: PluginNews;
  /** What this process is for. `local` is a command that runs its own turns, and under `check` nothing is started. */
  role: 'all' | 'gateway' | 'worker' | 'local' | 'check';
  /** Where the deployment is reached from outside, with no slash at the end. */
  publicUrl: string;
  registry: {
    all(): PluginInfo[];
    byType(type: Manifest['type']): PluginInfo[];
    byName(name: string): PluginInfo | undefined;
  };
  hook<Name extends HookName>(name: Name, hook: Hook<Name>, options?: HookOptions): void;
  /** Hears the events of this process, by name or by a pattern that ends in `*`. Nothing waits for the listener. */
  on<Pattern extends string>(pattern: Pattern, listener: (event: EventsMatching<Pattern>) => unknown): void;
  /** Serves a route. Add it by the end of `initialize`. */
  route(path: string, route: PluginRoute): void;
  /** Like the standard one, with limits on time and size. It logs each call, and keeps to `network.allowed_hosts`. */
  fetch: typeof fetch;
  /** Sends a message through the outbox. Of several with the same `once`, only the first is sent. */
  send(
    to: { assistant: string; channel: string; address: string },
    markdown: string,
    options?: { once?: string },
  ): Promise<void>;
}

/** One thing that `switchboard doctor` tries. It must take no message and send nothing to a person. */
export interface DoctorCheck {
  /** A few words, such as "bot token". */
  name: string;
  /** Resolves to what it found. To fail, throw a SwitchboardError whose `hint` says what to do. */
  run(signal: AbortSignal): Promise<string>;
}

/** Every step is optional, and they come in this order. */
export interface Lifecycle {
  initialize?(): void | Promise<void>;
  /** Begin work of the plugin's own accord, such as listening. Returns promptly: connecting goes on behind it. */
  start?(): void | Promise<void>;
  /** Undo `start`. Running turns may still use the plugin until `cleanup`. */
  stop?(): void | Promise<void>;
  cleanup?(): void | Promise<void>;
  /** No step: `switchboard doctor` asks for these after `initialize`, and runs them all at once. */
  doctorChecks?(): DoctorCheck[];
}

/** The default export of `plugin.ts`. */
export function definePlugin<S = Settings>(
  create: ((context: PluginContext<S>) => Lifecycle) | ((context: PluginContext<S>) => void),
): typeof create {
  return create;
}

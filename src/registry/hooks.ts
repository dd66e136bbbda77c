import type { SecretMask } from '../log/secret-mask.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import {
  type BeforeHook,
  HOOK_CHANGES,
  type HookName,
  type HookOptions,
  type HookPayloads,
  HookPriority,
} from '../sdk/hooks.ts';
import { isRecord } from '../sdk/json.ts';
import type { Logger } from '../sdk/plugin.ts';
import { suggest } from '../text/suggest.ts';
import { withDeadline } from '../time/deadline.ts';

const DEFAULT_TIMEOUT_MS = 5000;
const STRAY_QUIET_MS = 1000;

const HOOK_NAMES = [
  ...['app_startup', 'app_shutdown', 'on_error', 'on_plugin_error'],
  ...Object.keys(HOOK_CHANGES).flatMap((name) =>
    name === 'before_input_storage' ? [name] : [name, name.replace('before', 'after')],
  ),
];

/** Where a hook that fails is a veto: to go on would let someone in unchecked. */
const FAILS_CLOSED: HookName[] = ['before_sender_authorization', 'before_user_authentication'];

interface Registration {
  plugin: string;
  owner: object;
  hook(payload: never): unknown;
  priority: number;
  timeoutMs: number;
}

export type Decision<Name extends BeforeHook> = HookPayloads[Name] & { veto?: string };

/** The points at which plugins can watch, change or veto what the gateway does. None of its methods but `add` throws. */
export class Hooks {
  readonly #registered = new Map<HookName, Registration[]>();
  readonly #lastStrayAt = new Map<string, number>();
  readonly #warnedOf = new WeakSet<Registration>();
  readonly #mask: SecretMask;
  readonly #log: Logger;

  constructor(mask: SecretMask, log: Logger) {
    this.#mask = mask;
    this.#log = log;
  }

  add(name: HookName, by: Pick<Registration, 'plugin' | 'owner' | 'hook'>, options: HookOptions = {}): void {
    if (!HOOK_NAMES.includes(name)) {
      throw new SwitchboardError('invalid_plugin', `There is no hook "${name}"`, { hint: suggest(name, HOOK_NAMES) });
    }
    const { priority = HookPriority.NORMAL, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
    const all = [...(this.#registered.get(name) ?? []), { ...by, priority, timeoutMs }];
    all.sort((a, b) => a.priority - b.priority);
    this.#registered.set(name, all);
  }

  removeAllOf(owner: object): void {
    for (const [name, all] of this.#registered) {
      const others = all.filter((registration) => registration.owner !== owner);
      this.#registered.set(name, others);
    }
  }

  has(name: HookName): boolean {
    return Boolean(this.#registered.get(name)?.length);
  }

  /** Runs `before_` hooks in order, each on what the last one left, until one vetoes. */
  async decide<Name extends BeforeHook>(name: Name, payload: HookPayloads[Name]): Promise<Decision<Name>> {
    let current = payload;
    for (const registration of this.#registered.get(name) ?? []) {
      try {
        const result = await call(registration, current);
        this.#warnOfUnused(registration, name, result, current);
        if (!isRecord(result)) continue;
        if (result.veto) {
          return { ...current, veto: `${registration.plugin}: ${this.#mask.apply(String(result.veto))}` };
        }
        current = { ...current, ...changesIn(result, HOOK_CHANGES[name], current) };
      } catch (error) {
        await this.pluginFailed(registration.plugin, name, error);
        if (FAILS_CLOSED.includes(name)) return { ...current, veto: `${registration.plugin}: its check failed` };
      }
    }
    return { ...current, veto: undefined };
  }

  /** Plugins run without a type check, and a filter that does nothing would go unnoticed. Said once for each hook. */
  #warnOfUnused(registration: Registration, name: BeforeHook, result: unknown, payload: object): void {
    if (result === undefined || result === null || this.#warnedOf.has(registration)) return;
    const keys: string[] = [...HOOK_CHANGES[name], 'veto'];
    if (isRecord(result) && Object.keys(result).every((key) => keys.includes(key) || key in payload)) return;
    this.#warnedOf.add(registration);
    const hint = `Return nothing, or an object with any of: ${keys.join(', ')}.`;
    this.#log.warn({ plugin: registration.plugin, hook: name, hint }, 'A hook returned something that has no effect');
  }

  async notify<Name extends Exclude<HookName, BeforeHook>>(name: Name, payload: HookPayloads[Name]): Promise<void> {
    for (const registration of this.#registered.get(name) ?? []) {
      await call(registration, payload).catch((error) => this.pluginFailed(registration.plugin, name, error));
    }
  }

  /** A hook that hears of such an error may set the timer that throws the next, so a quick repeat is only logged. */
  async strayError(plugin: string, error: unknown): Promise<void> {
    const during = 'a callback';
    if (Date.now() - (this.#lastStrayAt.get(plugin) ?? 0) < STRAY_QUIET_MS) {
      return this.#log.error({ plugin, during, error }, 'A plugin failed');
    }
    this.#lastStrayAt.set(plugin, Date.now());
    await this.pluginFailed(plugin, during, error);
  }

  async pluginFailed(plugin: string, during: string, error: unknown): Promise<void> {
    this.#log.error({ plugin, during, error }, 'A plugin failed');
    if (during !== 'on_plugin_error') {
      await this.notify('on_plugin_error', { plugin, during, error: this.#mask.describe(error) });
    }
  }
}

function call({ hook, timeoutMs }: Registration, payload: object): Promise<unknown> {
  const timeoutError = () => new SwitchboardError('timeout', `The hook took over ${timeoutMs} ms`);
  // A hook changes things only by what it returns, so one that throws or is late has changed nothing.
  return withDeadline(async () => Reflect.apply(hook, undefined, [copyOf(payload)]), { timeoutMs, timeoutError });
}

function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (!isRecord(value) || value instanceof Date || value instanceof Uint8Array) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOf(item)]));
}

/** A plugin may be plain JavaScript, so a change must be of the kind that it replaces. Where nothing stood, that is text. */
function changesIn(result: Record<string, unknown>, changeable: readonly string[], current: object): object {
  const kindOf = (value: unknown) => (Array.isArray(value) ? 'list' : value === null ? 'null' : typeof value);
  const before = new Map(Object.entries(current));
  const changes = Object.entries(result).filter(([key, value]) => changeable.includes(key) && value !== undefined);
  for (const [key, value] of changes) {
    const wanted = kindOf(before.get(key) ?? '');
    if (kindOf(value) !== wanted) {
      throw new SwitchboardError('invalid_plugin', `The hook's "${key}" must be of type ${wanted}`);
    }
  }
  return Object.fromEntries(changes);
}

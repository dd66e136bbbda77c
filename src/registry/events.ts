import { randomUUID } from 'node:crypto';
import type { EventData, EventName } from '../sdk/events.ts';
import { settlesWithin } from '../time/deadline.ts';
import type { Hooks } from './hooks.ts';

const DRAIN_MS = 3000;

interface Subscription {
  plugin: string;
  owner: object;
  pattern: string;
  listener(event: never): unknown;
}

/** Tells plugins what has happened in this process. Nothing waits for a listener, and its failure is its own. */
export class Events {
  readonly #hooks: Hooks;
  readonly #running = new Set<Promise<unknown>>();
  #subscriptions: Subscription[] = [];

  constructor(hooks: Hooks) {
    this.#hooks = hooks;
  }

  subscribe(subscription: Subscription): void {
    this.#subscriptions.push(subscription);
  }

  removeAllOf(owner: object): void {
    this.#subscriptions = this.#subscriptions.filter((subscription) => subscription.owner !== owner);
  }

  emit<Name extends EventName>(name: Name, data: EventData[Name]): void {
    const listening = this.#subscriptions.filter(({ pattern }) =>
      pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern,
    );
    if (listening.length === 0) return;
    const event = { id: randomUUID(), name, at: new Date().toISOString(), data };
    for (const { plugin, listener } of listening) {
      const copy = structuredClone(event);
      const running = Promise.resolve()
        .then(() => Reflect.apply(listener, undefined, [copy]))
        .catch((error) => this.#hooks.pluginFailed(plugin, `event ${name}`, error))
        .finally(() => this.#running.delete(running));
      this.#running.add(running);
    }
  }

  /** Gives the listeners that are still at work a moment to finish. */
  async drain(): Promise<void> {
    await settlesWithin(DRAIN_MS, Promise.all(this.#running));
  }
}

/** How the rest of the gateway reaches plugins. */
export interface Extensions {
  hooks: Hooks;
  events: Events;
}

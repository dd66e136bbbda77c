import { randomUUID } from 'node:crypto';
import { SwitchboardError } from '../sdk/errors.ts';
import type { EventData, EventName } from '../sdk/events.ts';
import { suggest } from '../text/suggest.ts';
import { matchesWildcard } from '../text/wildcard.ts';
import { settlesWithin } from '../time/deadline.ts';
import type { Hooks } from './hooks.ts';

const DRAIN_MS = 3000;
/** A listener with this many events unfinished misses new ones. */
const MOST_UNFINISHED = 10_000;

const EVENT_NAMES = Object.keys({
  'message.received': true,
  'message.refused': true,
  'message.set_aside': true,
  'reply.sent': true,
  'reply.set_aside': true,
  'conversation.handed_over': true,
  'conversation.handed_back': true,
  'task.completed': true,
  'tool.called': true,
  'workflow.started': true,
  'workflow.state_changed': true,
  'workflow.completed': true,
  'workflow.abandoned': true,
  'channel.down': true,
  'channel.up': true,
  'model.down': true,
  'model.up': true,
  'spend.cap_near': true,
  'spend.cap_reached': true,
  'plugin.failed': true,
} satisfies Record<EventName, true>);

/** What to write instead, if a name or a pattern stands for no event. */
export function fixForEventPattern(pattern: string): string | undefined {
  if (EVENT_NAMES.some((name) => matchesWildcard(pattern, name))) return undefined;
  const families = new Set(EVENT_NAMES.map((name) => name.replace(/\..*/, '.*')));
  return suggest(pattern, pattern.includes('*') ? families : EVENT_NAMES);
}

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
  #subscriptions: (Subscription & { unfinished: number; isBehind: boolean })[] = [];

  constructor(hooks: Hooks) {
    this.#hooks = hooks;
  }

  subscribe(subscription: Subscription): void {
    const { pattern } = subscription;
    const hint = fixForEventPattern(pattern);
    if (hint) throw new SwitchboardError('invalid_plugin', `There is no event "${pattern}"`, { hint });
    this.#subscriptions.push({ ...subscription, unfinished: 0, isBehind: false });
  }

  removeAllOf(owner: object): void {
    this.#subscriptions = this.#subscriptions.filter((subscription) => subscription.owner !== owner);
  }

  emit<Name extends EventName>(name: Name, data: EventData[Name]): void {
    const listening = this.#subscriptions.filter(({ pattern }) => matchesWildcard(pattern, name));
    if (listening.length === 0) return;
    const event = { id: randomUUID(), name, at: new Date().toISOString(), data };
    for (const subscription of listening) {
      const { plugin, listener } = subscription;
      if (subscription.unfinished >= MOST_UNFINISHED) {
        if (subscription.isBehind) continue;
        // Said once until it has caught up, since saying it is an event too.
        subscription.isBehind = true;
        const error = new SwitchboardError(
          'overloaded',
          `It has ${MOST_UNFINISHED} events unfinished, and misses new ones`,
        );
        void this.#hooks.pluginFailed(plugin, `event ${name}`, error);
        continue;
      }
      subscription.unfinished++;
      const copy = structuredClone(event);
      const running = Promise.resolve()
        .then(() => Reflect.apply(listener, undefined, [copy]))
        .catch((error) => this.#hooks.pluginFailed(plugin, `event ${name}`, error))
        .finally(() => {
          this.#running.delete(running);
          if (--subscription.unfinished === 0) subscription.isBehind = false;
        });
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

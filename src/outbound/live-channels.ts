import { FRONTS } from '../config/channels.ts';
import type { Assistant, ChannelConfig } from '../config/config.ts';
import type { Routes } from '../host/routes.ts';
import type { Unit } from '../host/unit.ts';
import { frontChannel } from '../inbound/fronts.ts';
import type { Log } from '../log/logger.ts';
import type { Extensions } from '../registry/events.ts';
import { createChannel } from '../registry/instantiate.ts';
import { runStep } from '../registry/lifecycle.ts';
import type { Channel, ChannelHealth } from '../sdk/channel.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { SoleHolder } from '../store/sole-holder.ts';
import { addressesIn } from '../workflow/definition/definition.ts';
import { type ContextParts, channelContext } from './channel-context.ts';

interface Parts extends Extensions, ContextParts {
  routes: Routes;
  log: Log;
}

interface LiveChannel {
  assistant: string;
  name: string;
  channel: Channel;
  listensAlone?: boolean;
  /** What the gateway knows of its health, which counts for more than the channel's own word. */
  known?: ChannelHealth;
  /** How many looks in a row have found it not up. */
  downFor?: number;
  /** Once it listens or stands by: the way to stop. */
  listening?: Promise<() => Promise<void>>;
}

type Purpose = 'to send' | 'addresses only';

const STANDING_BY: ChannelHealth = { status: 'up', detail: 'Standing by: another process listens' };

/** Every assistant's channels and fronts. One that is broken never stops the others. */
export class LiveChannels {
  readonly #channels = new Map<string, LiveChannel>();
  readonly #holder: SoleHolder;
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
    this.#holder = new SoleHolder(parts.store.connection, parts.log);
  }

  /**
   * The configured channels, for the plugin host to make. A command that runs its own turns needs them only to work
   * out where a workflow's messages go, so it neither initialises them nor loads those that it can spare.
   */
  units(assistants: Iterable<Assistant>, purpose: Purpose): Unit[] {
    const needed = [...assistants].filter(
      ({ workflows, tasks }) =>
        purpose === 'to send' || tasks.size > 0 || workflows.flat().flatMap(addressesIn).length > 0,
    );
    return needed.flatMap((assistant) =>
      [...assistant.channels.values()].map((config) => this.#unitFor(assistant, config, purpose)),
    );
  }

  /** Tells plugins when a channel has been down at two looks in a row, so not for a mere reconnection, and when it is back. */
  checkHealth(): void {
    for (const live of this.#channels.values()) {
      const { status, detail = '', ...own } = this.#healthOf(live);
      const downFor = status === 'up' ? 0 : (live.downFor ?? 0) + 1;
      if (downFor === 2) this.#parts.events.emit('channel.down', { ...own, detail });
      if (downFor === 0 && (live.downFor ?? 0) >= 2) this.#parts.events.emit('channel.up', { ...own, detail });
      live.downFor = downFor;
    }
  }

  /** Starts each channel that is not listening yet. */
  async listen(): Promise<void> {
    for (const live of this.#channels.values()) live.listening ??= this.#start(live);
    await Promise.all([...this.#channels.values()].map(({ listening }) => listening));
  }

  async stopListening(): Promise<void> {
    await Promise.all([...this.#channels.values()].map((live) => this.#stop(live)));
  }

  find(assistant: string, name: string): Channel | undefined {
    const { assistants, bus } = this.#parts;
    const front = FRONTS.find((candidate) => candidate === name);
    if (front) return assistants.has(assistant) ? frontChannel(bus, assistant, front) : undefined;
    return this.#channels.get(keyOf(assistant, name))?.channel;
  }

  /** Of channels alone, without the fronts. */
  health(): ({ assistant: string; channel: string } & ChannelHealth)[] {
    return [...this.#channels.values()].map((live) => this.#healthOf(live));
  }

  #healthOf({ assistant, name, channel, known }: LiveChannel) {
    const { status, detail } = known ?? channel.health();
    return { assistant, channel: name, status, detail: detail && this.#parts.mask.apply(detail) };
  }

  async #start(live: LiveChannel): Promise<() => Promise<void>> {
    if (!live.listensAlone) {
      await this.#run(live, 'start');
      return () => this.#run(live, 'stop');
    }
    live.known = STANDING_BY;
    return this.#holder.add({
      name: `listen ${live.assistant} ${live.name}`,
      take: () => this.#run(live, 'start'),
      drop: async () => {
        await this.#run(live, 'stop');
        live.known ??= STANDING_BY;
      },
    });
  }

  async #stop(live: LiveChannel): Promise<void> {
    const stop = await live.listening;
    live.listening = undefined;
    await stop?.();
  }

  async #run(live: LiveChannel, step: 'start' | 'stop'): Promise<void> {
    live.known = undefined;
    try {
      await runStep(live.channel, step);
    } catch (error) {
      live.known = { status: 'down', detail: describeError(error) };
      await this.#parts.hooks.pluginFailed(live.name, step, error);
    }
  }

  #unitFor(assistant: Assistant, config: ChannelConfig, purpose: Purpose): Unit {
    const { plugin, settings } = config;
    const live: LiveChannel = {
      assistant: assistant.id,
      name: plugin.manifest.name,
      channel: brokenChannel('It is starting'),
      listensAlone: plugin.manifest.listensAlone,
    };
    const key = keyOf(assistant.id, live.name);
    const use = (channel: Channel) => {
      live.channel = channel;
      this.#channels.set(key, live);
      for (const [path, route] of Object.entries(channel.routes ?? {})) {
        this.#parts.routes.add({
          plugin: live.name,
          assistant: assistant.id,
          path,
          route,
          access: 'public',
          owner: unit,
        });
      }
      return channel;
    };
    const unit: Unit = {
      plugin,
      settings,
      of: { assistant: assistant.id },
      facts: assistant.name,
      runs: purpose === 'to send' ? 'by itself' : 'never',
      create: async (context) =>
        use(await createChannel(plugin, channelContext(assistant, config, context, this.#parts))),
      onFailure: (reason) => void use(brokenChannel(reason)),
      beforeEnd: () => this.#stop(live),
      onGone: () => this.#channels.get(key) === live && this.#channels.delete(key),
    };
    return unit;
  }
}

const keyOf = (assistant: string, name: string) => `${assistant} ${name}`;

/** Holds a channel's place, so that its replies wait for it to be mended and its platform keeps retrying. */
function brokenChannel(detail: string): Channel {
  const fail = () =>
    Promise.reject(new SwitchboardError('not_connected', detail, { retryable: true, retryAfterMs: 30_000 }));
  return {
    health: () => ({ status: 'down', detail }),
    format: (markdown) => [markdown],
    send: fail,
    findSent: fail,
    routes: { inbound: { handle: fail } },
  };
}

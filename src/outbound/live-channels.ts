import { FRONTS } from '../config/channels.ts';
import type { Assistant, ChannelConfig } from '../config/config.ts';
import type { Unit } from '../host/plugin-host.ts';
import type { Routes } from '../host/routes.ts';
import { isAllowed } from '../inbound/admission.ts';
import { frontChannel } from '../inbound/fronts.ts';
import type { Intake } from '../inbound/intake.ts';
import type { Log } from '../log/logger.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import type { WakeQueue } from '../queue/queue.ts';
import type { Extensions } from '../registry/events.ts';
import { createChannel } from '../registry/instantiate.ts';
import { runStep } from '../registry/lifecycle.ts';
import type { Channel, ChannelContext, ChannelHealth } from '../sdk/channel.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { PluginContext } from '../sdk/plugin.ts';
import type { Bus } from '../store/bus.ts';
import { interruptionTopic, noteInterruption } from '../store/interruptions.ts';
import type { Store } from '../store/open.ts';
import { markUndelivered } from '../store/outbox.ts';
import { holdAlone } from '../store/sole-holder.ts';
import { excerpt } from '../text/clip.ts';
import { addressesIn } from '../workflow/definition/definition.ts';

interface Parts extends Extensions {
  routes: Routes;
  store: Store;
  bus: Bus;
  queue: WakeQueue;
  intake: Intake;
  mask: SecretMask;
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
}

const STANDING_BY: ChannelHealth = { status: 'up', detail: 'Standing by: another process listens' };

/** Every assistant's channels and fronts. One that is broken never stops the others. */
export class LiveChannels {
  readonly #channels: LiveChannel[] = [];
  readonly #fronts: LiveChannel[];
  readonly #assistants: Assistant[];
  readonly #parts: Parts;

  constructor(assistants: Iterable<Assistant>, parts: Parts) {
    this.#assistants = [...assistants];
    this.#fronts = this.#assistants.flatMap(({ id }) =>
      FRONTS.map((name) => ({ assistant: id, name, channel: frontChannel(parts.bus, id, name) })),
    );
    this.#parts = parts;
  }

  /**
   * The configured channels, for the plugin host to make. A command that runs its own turns needs them only to work
   * out where a workflow's messages go, so it neither initialises them nor loads those that it can spare.
   */
  units(purpose: 'to send' | 'addresses only'): Unit[] {
    const needed = this.#assistants.filter(
      ({ workflows, tasks }) =>
        purpose === 'to send' || tasks.size > 0 || workflows.flat().flatMap(addressesIn).length > 0,
    );
    return needed.flatMap((assistant) =>
      [...assistant.channels.values()].map((config) => this.#unitFor(assistant, config, purpose)),
    );
  }

  /** Tells plugins when a channel has been down at two looks in a row, so not for a mere reconnection, and when it is back. */
  checkHealth(): void {
    for (const live of this.#channels) {
      const { status, detail = '', ...own } = this.#healthOf(live);
      const downFor = status === 'up' ? 0 : (live.downFor ?? 0) + 1;
      if (downFor === 2) this.#parts.events.emit('channel.down', { ...own, detail });
      if (downFor === 0 && (live.downFor ?? 0) >= 2) this.#parts.events.emit('channel.up', { ...own, detail });
      live.downFor = downFor;
    }
  }

  /** Starts listening, and resolves to the way to stop. */
  async listen(): Promise<() => Promise<void>> {
    const shared = this.#channels.filter(({ listensAlone }) => !listensAlone);
    const duties = this.#channels
      .filter(({ listensAlone }) => listensAlone)
      .map((live) => {
        live.known = STANDING_BY;
        return {
          name: `listen ${live.assistant} ${live.name}`,
          take: () => this.#run(live, 'start'),
          drop: async () => {
            await this.#run(live, 'stop');
            live.known ??= STANDING_BY;
          },
        };
      });
    const [giveUp] = await Promise.all([
      holdAlone(this.#parts.store.connection, duties, this.#parts.log),
      ...shared.map((live) => this.#run(live, 'start')),
    ]);
    return async () => void (await Promise.all([giveUp(), ...shared.map((live) => this.#run(live, 'stop'))]));
  }

  find(assistant: string, name: string): Channel | undefined {
    const isIt = (live: LiveChannel) => live.assistant === assistant && live.name === name;
    return (this.#channels.find(isIt) ?? this.#fronts.find(isIt))?.channel;
  }

  /** Of channels alone, without the fronts. */
  health(): ({ assistant: string; channel: string } & ChannelHealth)[] {
    return this.#channels.map((live) => this.#healthOf(live));
  }

  #healthOf({ assistant, name, channel, known }: LiveChannel) {
    const { status, detail } = known ?? channel.health();
    return { assistant, channel: name, status, detail: detail && this.#parts.mask.apply(detail) };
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

  #unitFor(assistant: Assistant, config: ChannelConfig, purpose: Parameters<LiveChannels['units']>[0]): Unit {
    const { plugin, settings } = config;
    const live: LiveChannel = {
      assistant: assistant.id,
      name: plugin.manifest.name,
      channel: brokenChannel('It is starting'),
      listensAlone: plugin.manifest.listensAlone,
    };
    this.#channels.push(live);
    const use = (channel: Channel) => {
      live.channel = channel;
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
      runs: purpose === 'to send' ? 'by itself' : 'never',
      create: async (context) => use(await createChannel(plugin, this.#contextFor(assistant, config, context))),
      onFailure: (reason) => void use(brokenChannel(reason)),
    };
    return unit;
  }

  #contextFor(assistant: Assistant, { plugin, allow }: ChannelConfig, base: PluginContext): ChannelContext {
    const { store, bus, queue, intake, mask } = this.#parts;
    const channel = plugin.manifest.name;
    const own = { assistant: assistant.id, channel };
    return {
      ...base,
      assistant: { id: assistant.id, name: assistant.name },
      webhookUrl: `${base.publicUrl}/webhooks/channels/${channel}/${assistant.id}`,
      receive: async (message) =>
        (await intake.receive({ assistant, channel, allow, scope: 'gateway' }, message)).receipt,
      allows: (sender, groups) => isAllowed(allow, { sender, groups }),
      refuse: (sender, reason) => intake.noteRefusal({ ...own, senderId: sender.id, reason: excerpt(reason, 200) }),
      reportUndelivered: (key, reason) => markUndelivered(store.db, own, key, mask.apply(reason)),
      async interrupt({ conversation: key, replyTo }, heard) {
        const noted = await noteInterruption(store.db, { ...own, key }, replyTo, heard);
        if (!noted) return;
        bus.publish(interruptionTopic(noted.turnId));
        queue.wake(noted.wake);
      },
    };
  }
}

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

import { FRONTS } from '../config/channels.ts';
import type { Assistant, ChannelConfig } from '../config/config.ts';
import { isAllowed } from '../inbound/admission.ts';
import { frontChannel } from '../inbound/fronts.ts';
import type { Intake } from '../inbound/intake.ts';
import type { Log } from '../log/logger.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import { createChannel } from '../registry/instantiate.ts';
import { runStep } from '../registry/lifecycle.ts';
import type { Channel, ChannelContext, ChannelHealth } from '../sdk/channel.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { Bus } from '../store/bus.ts';
import type { Store } from '../store/open.ts';
import { markUndelivered } from '../store/outbox.ts';
import { pluginStorage } from '../store/plugin-storage.ts';
import { holdAlone } from '../store/sole-holder.ts';
import { excerpt } from '../text/clip.ts';
import { addressesIn } from '../workflow/definition/definition.ts';

interface Parts {
  store: Store;
  bus: Bus;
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
   * Creates the configured channels, which do not listen yet. A command that runs its own turns needs them only to work
   * out where a workflow's messages go, so it neither initialises them nor loads those that it can spare.
   */
  async create(publicUrl: string, purpose: 'to send' | 'addresses only'): Promise<void> {
    const needed = this.#assistants.filter(
      ({ workflows }) => purpose === 'to send' || workflows.flat().flatMap(addressesIn).length > 0,
    );
    const created = needed.flatMap((assistant) =>
      [...assistant.channels].map(async ([name, config]): Promise<LiveChannel> => {
        const context = this.#contextFor(assistant, config, publicUrl);
        try {
          const channel = await createChannel(config.plugin, context);
          if (purpose === 'to send') await runStep(channel, 'initialize');
          return { assistant: assistant.id, name, channel, listensAlone: config.plugin.manifest.listensAlone };
        } catch (error) {
          context.logger.error({ error }, 'A channel could not be set up');
          return { assistant: assistant.id, name, channel: brokenChannel(describeError(error)) };
        }
      }),
    );
    this.#channels.push(...(await Promise.all(created)));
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
          drop: () => this.#run(live, 'stop'),
        };
      });
    const [giveUp] = await Promise.all([
      holdAlone(this.#parts.store.connection, duties, this.#parts.log),
      ...shared.map((live) => this.#run(live, 'start')),
    ]);
    return async () => void (await Promise.all([giveUp(), ...shared.map((live) => this.#run(live, 'stop'))]));
  }

  async cleanUp(): Promise<void> {
    await Promise.all(this.#channels.map((live) => this.#run(live, 'cleanup')));
  }

  find(assistant: string, name: string): Channel | undefined {
    const isIt = (live: LiveChannel) => live.assistant === assistant && live.name === name;
    return (this.#channels.find(isIt) ?? this.#fronts.find(isIt))?.channel;
  }

  /** Of channels alone, without the fronts. */
  health(): ({ assistant: string; channel: string } & ChannelHealth)[] {
    return this.#channels.map(({ assistant, name, channel, known }) => {
      const { status, detail } = known ?? channel.health();
      return { assistant, channel: name, status, detail: detail && this.#parts.mask.apply(detail) };
    });
  }

  async #run(live: LiveChannel, step: 'start' | 'stop' | 'cleanup'): Promise<void> {
    live.known = undefined;
    try {
      await runStep(live.channel, step);
    } catch (error) {
      live.known = { status: 'down', detail: describeError(error) };
      this.#parts.log.error({ assistant: live.assistant, channel: live.name, error }, `A channel's ${step}() failed`);
    }
  }

  #contextFor(assistant: Assistant, { plugin, settings, allow }: ChannelConfig, publicUrl: string): ChannelContext {
    const { store, intake, mask, log } = this.#parts;
    const channel = plugin.manifest.name;
    const own = { assistant: assistant.id, channel };
    return {
      settings,
      logger: log.child(own),
      storage: pluginStorage(store.db, channel, assistant.id),
      assistant: { id: assistant.id, name: assistant.name },
      webhookUrl: `${publicUrl}/webhooks/channels/${channel}/${assistant.id}`,
      receive: async (message) =>
        (await intake.receive({ assistant, channel, allow, scope: 'gateway' }, message)).receipt,
      allows: (sender, groups) => isAllowed(allow, { sender, groups }),
      refuse: (sender, reason) => intake.noteRefusal({ ...own, senderId: sender.id, reason: excerpt(reason, 200) }),
      reportUndelivered: (key, reason) => markUndelivered(store.db, own, key, mask.apply(reason)),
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

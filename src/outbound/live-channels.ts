import { FRONTS } from '../config/channels.ts';
import type { Assistant, ChannelConfig } from '../config/config.ts';
import { frontChannel } from '../inbound/fronts.ts';
import type { Intake } from '../inbound/intake.ts';
import type { Log } from '../log/logger.ts';
import { createChannel } from '../registry/instantiate.ts';
import { runStep } from '../registry/lifecycle.ts';
import type { Channel } from '../sdk/channel.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { Lifecycle } from '../sdk/plugin.ts';
import type { Bus } from '../store/bus.ts';
import { addressesIn } from '../workflow/definition/definition.ts';

export interface LiveChannel {
  assistant: string;
  name: string;
  channel: Channel;
}

/** Every assistant's channels and fronts. One that is broken never stops the others. */
export class LiveChannels {
  readonly #channels: LiveChannel[] = [];
  readonly #fronts: LiveChannel[];
  readonly #assistants: Assistant[];
  readonly #log: Log;

  constructor(assistants: Iterable<Assistant>, bus: Bus, log: Log) {
    this.#assistants = [...assistants];
    this.#fronts = this.#assistants.flatMap(({ id }) =>
      FRONTS.map((name) => ({ assistant: id, name, channel: frontChannel(bus, id, name) })),
    );
    this.#log = log;
  }

  /**
   * Creates the configured channels. They listen only once they are started. A command that runs its own turns needs
   * them only to work out where a workflow's messages go, so it neither initialises them nor loads those it can spare.
   */
  async create(intake: Intake, publicUrl: string, purpose: 'to send' | 'addresses only'): Promise<void> {
    const configured = this.#assistants.flatMap((assistant) =>
      [...assistant.channels].map(([name, config]) => ({ assistant, name, config })),
    );
    const needed = configured.filter(
      ({ assistant }) => purpose === 'to send' || assistant.workflows.flat().flatMap(addressesIn).length > 0,
    );
    const created = needed.map(async ({ assistant, name, config }) => {
      const webhookUrl = `${publicUrl}/webhooks/channels/${name}/${assistant.id}`;
      const channel = await this.#create(assistant, config, { intake, webhookUrl, initialize: purpose === 'to send' });
      return { assistant: assistant.id, name, channel };
    });
    this.#channels.push(...(await Promise.all(created)));
  }

  /** Runs a step of every channel's life at once. */
  async each(step: Exclude<keyof Lifecycle, 'initialize'>): Promise<void> {
    const steps = this.#channels.map(({ assistant, name, channel }) =>
      runStep(channel, step).catch((error) =>
        this.#log.error({ assistant, channel: name, error }, `A channel's ${step}() failed`),
      ),
    );
    await Promise.all(steps);
  }

  find(assistant: string, name: string): Channel | undefined {
    const isIt = (live: LiveChannel) => live.assistant === assistant && live.name === name;
    return (this.#channels.find(isIt) ?? this.#fronts.find(isIt))?.channel;
  }

  /** Channels alone, without the fronts. */
  list(): readonly LiveChannel[] {
    return this.#channels;
  }

  async #create(
    assistant: Assistant,
    { plugin, settings, allow }: ChannelConfig,
    { intake, webhookUrl, initialize }: { intake: Intake; webhookUrl: string; initialize: boolean },
  ): Promise<Channel> {
    const { name } = plugin.manifest;
    const logger = this.#log.child({ assistant: assistant.id, channel: name });
    try {
      const channel = await createChannel(plugin, {
        settings,
        logger,
        webhookUrl,
        assistant: { id: assistant.id, name: assistant.name },
        receive: async (message) =>
          (await intake.receive({ assistant, channel: name, allow, scope: 'gateway' }, message)).receipt,
      });
      if (initialize) await runStep(channel, 'initialize');
      return channel;
    } catch (error) {
      logger.error({ error }, 'A channel could not be set up');
      return brokenChannel(describeError(error));
    }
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

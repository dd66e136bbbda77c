import type { Config, ServiceConfig } from '../config/config.ts';
import { EmbeddingModel } from '../knowledge/embedding.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import { type Meter, metered } from '../models/metered-embedder.ts';
import { isInEveryProcess, type ProviderConfig } from '../models/tiers.ts';
import {
  createEmbedder,
  createOutputTypes,
  createProvider,
  createService,
  createToolset,
  type Plugin,
} from '../registry/instantiate.ts';
import type { Authenticator } from '../sdk/authenticator.ts';
import type { Embedder } from '../sdk/embedding.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { OutputType } from '../sdk/output.ts';
import type { Provider } from '../sdk/provider.ts';
import type { Tool } from '../sdk/tool.ts';
import { launch } from './launch.ts';
import type { Unit } from './unit.ts';

/** The providers, tools and output types that are alive in this process. */
export class Instances {
  /**
   * By config id. One that could not start fails each call, so that its chains move on. One that a reload has removed
   * stays, for the turns that began with it.
   */
  readonly providers = new Map<string, Provider>();
  readonly embedders = new Map<string, Embedder>();
  readonly authenticators = new Map<string, Authenticator>();
  readonly tools = new Map<string, Tool<never>>();
  readonly outputs = new Map<string, OutputType<never>>();

  /** All that the config calls for, but its channels. A process that calls no models needs few providers. */
  unitsOf({ registry, providers, services, storage }: Config, runsModels: boolean, mask: SecretMask): Unit[] {
    return [
      ...[...providers.values()]
        .filter((provider) => runsModels || isInEveryProcess(provider))
        .map((provider) => this.#providerUnit(provider, { dataDir: storage.dataDir, mask })),
      ...registry.ofType('tool').map((plugin) =>
        offering(
          plugin,
          this.tools,
          (context) => createToolset(plugin, context),
          ({ tools }) => tools,
        ),
      ),
      ...registry.ofType('output').map((plugin) =>
        offering(
          plugin,
          this.outputs,
          (context) => createOutputTypes(plugin, context),
          ({ outputs }) => outputs,
        ),
      ),
      ...services.map((service) => this.#serviceUnit(service)),
    ];
  }

  /** The model that `models.embedding` names. If its provider cannot embed, each use of it says so. */
  embeddingModel({ embedding }: Config, meter?: Meter): EmbeddingModel | undefined {
    if (!embedding) return undefined;
    const { provider, model } = embedding;
    const embed = () =>
      Promise.reject(
        new SwitchboardError('unsupported', `The provider "${provider.id}" makes no embeddings`, {
          hint: 'Name another under models.embedding.',
        }),
      );
    const embedder = this.embedders.get(provider.id) ?? { embed };
    return new EmbeddingModel(meter ? metered(embedder, embedding, meter) : embedder, {
      plugin: provider.plugin.manifest.name,
      model,
    });
  }

  #serviceUnit({ plugin, settings }: ServiceConfig): Unit {
    const { name, type } = plugin.manifest;
    const withdraw = () => void this.authenticators.delete(name);
    return {
      plugin,
      settings,
      create: async (context) => {
        const service = await createService(plugin, context);
        if (type === 'authentication' && canSignIn(service)) this.authenticators.set(name, service);
        return service;
      },
      onFailure: withdraw,
      onGone: withdraw,
    };
  }

  #providerUnit({ id, plugin, settings }: ProviderConfig, forPrograms: { dataDir: string; mask: SecretMask }): Unit {
    return {
      plugin,
      settings,
      of: { provider: id },
      create: async (context) => {
        if (plugin.manifest.type === 'embedding') {
          const embedder = await createEmbedder(plugin, context);
          this.embedders.set(id, embedder);
          return embedder;
        }
        const { program, manifest } = plugin;
        const { logger } = context;
        const provider = await createProvider(plugin, {
          ...context,
          id,
          program: program && {
            name: manifest.name,
            launch: (handler) => launch({ ...forPrograms, program, providerId: id, handler, logger }),
          },
        });
        this.providers.set(id, provider);
        if (canEmbed(provider)) this.embedders.set(id, provider);
        return provider;
      },
      onFailure: (reason) => {
        const fail = () =>
          Promise.reject(new SwitchboardError('unavailable', `The provider could not start: ${reason}`));
        this.providers.set(id, { createMessage: fail });
        this.embedders.set(id, { embed: fail });
      },
    };
  }
}

const canSignIn = (service: object): service is Authenticator => 'begin' in service && 'complete' in service;

const canEmbed = (provider: Provider): provider is Provider & Embedder => typeof provider.embed === 'function';

/** A unit whose named items are on offer for as long as it has not failed. */
function offering<Instance extends object, Item extends { name: string }>(
  plugin: Plugin,
  offered: Map<string, Item>,
  create: (context: Parameters<Unit['create']>[0]) => Promise<Instance>,
  itemsOf: (instance: Instance) => Item[],
): Unit {
  let items: Item[] = [];
  const withdraw = () => {
    for (const { name } of items) offered.delete(name);
  };
  return {
    plugin,
    settings: {},
    async create(context) {
      const instance = await create(context);
      items = itemsOf(instance);
      for (const item of items) offered.set(item.name, item);
      return instance;
    },
    onFailure: withdraw,
    onGone: withdraw,
  };
}

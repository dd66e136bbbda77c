import type { SecretMask } from '../log/secret-mask.ts';
import type { EmbeddingChoice, ModelRef, ProviderConfig, Tiers } from '../models/tiers.ts';
import type { PluginOf, Registry } from '../registry/registry.ts';
import { checkSettings } from '../registry/settings.ts';
import { withOptional } from '../registry/settings-schema.ts';
import type { Settings } from '../sdk/settings.ts';
import { closest, suggest } from '../text/suggest.ts';
import type { Place } from '../yaml/place.ts';
import type { Variables } from '../yaml/references.ts';
import { Catalog, splitReference, UNDESCRIBED_MODEL } from './catalog.ts';
import { checkCustomModel } from './custom-models.ts';
import { resolveOAuth } from './oauth.ts';
import { reportAbsent } from './plugins.ts';
import type { WrittenConfig, WrittenTiers } from './schema.ts';

interface Surroundings extends Variables {
  registry: Registry;
  mask: SecretMask;
}

/** Resolves `providers`, `custom_models` and every `<provider>:<model>` that refers to them. */
export class ModelChoices {
  readonly providers = new Map<string, ProviderConfig>();
  readonly catalog: Catalog;
  readonly defaults: Partial<Tiers>;
  readonly embedding: EmbeddingChoice | undefined;
  readonly #written: WrittenConfig;
  readonly #root: Place;
  readonly #surroundings: Surroundings;

  constructor(written: WrittenConfig, root: Place, surroundings: Surroundings) {
    this.catalog = new Catalog(written.custom_models);
    this.#written = written;
    this.#root = root;
    this.#surroundings = surroundings;
    const { registry } = surroundings;

    for (const [id, settings] of Object.entries(written.providers)) {
      const place = root.at('providers', id);
      const name = String(settings.plugin ?? id);
      const plugin = registry.find('llm', name) ?? registry.find('embedding', name);
      if (plugin) this.#add(id, plugin, settings);
      else if (settings.plugin) reportAbsent(registry, 'llm', name, place.at('plugin'));
      else place.at('plugin').missing(registry.fixFor('llm', name));
    }
    const onlyEmbeds = ([id, { plugin = id }]: [string, Settings]) => registry.find('embedding', String(plugin));
    if (Object.entries(written.providers).every(onlyEmbeds)) {
      registry.ofType('llm').some((plugin) => this.#addFromEnvironment(plugin));
    }

    for (const [index, custom] of written.custom_models.entries()) {
      checkCustomModel(custom, registry, root.at('custom_models', index));
    }

    const chosen = this.#chains(written.models, root.at('models'));
    const fromPlugin = chosen.main ? {} : this.#pluginDefaults();
    this.defaults = { main: chosen.main ?? fromPlugin.main, utility: chosen.utility ?? fromPlugin.utility };
    this.embedding = written.models.embedding ? this.#embeddingChoice(written.models.embedding) : undefined;
  }

  /** An assistant's tiers: its own override, else the deployment's default. */
  tiersFor(overrides: WrittenTiers, place: Place): Tiers {
    const own = this.#chains(overrides, place);
    const main = own.main ?? this.defaults.main;
    if (!main && this.providers.size >= Object.keys(this.#written.providers).length) {
      const [id = 'provider'] = this.providers.keys();
      this.#root
        .at('models', 'main')
        .error('No main model is chosen, and there is no default for it', `Add "models: { main: ${id}:<model id> }".`);
    }
    return { main: main ?? [], utility: own.utility ?? this.defaults.utility ?? main ?? [] };
  }

  #embeddingChoice(reference: string): EmbeddingChoice | undefined {
    const named = this.#split(reference, this.#root.at('models', 'embedding'));
    if (!named) return undefined;
    const { model, customise } = this.catalog.refTo(named.provider, named.model);
    return { ...named, prices: (customise?.(model) ?? model).prices };
  }

  #add(id: string, plugin: ProviderConfig['plugin'], written: Settings): ProviderConfig {
    const place = this.#root.at('providers', id);
    const { mask } = this.#surroundings;
    const { manifest } = plugin;
    const defaults = manifest.type === 'llm' ? manifest.oauth : undefined;
    const signsIn = defaults && written.oauth !== undefined;
    const settings = checkSettings(
      signsIn ? { ...manifest, configSchema: withOptional('api_key', manifest.configSchema) } : manifest,
      written,
      { place, mask, ownKeys: defaults ? ['plugin', 'oauth'] : ['plugin'] },
    );
    const oauth = signsIn ? resolveOAuth(written.oauth, defaults, { place: place.at('oauth'), mask }) : undefined;
    const provider = { id, plugin, settings, oauth };
    this.providers.set(id, provider);
    return provider;
  }

  #addFromEnvironment(plugin: PluginOf<'llm'> | undefined): ProviderConfig | undefined {
    const settings = plugin?.manifest.settingsFromEnvironment?.(this.#surroundings.env);
    return plugin && settings && this.#add(plugin.manifest.name, plugin, settings);
  }

  #pluginDefaults(): Partial<Tiers> {
    const [first, ...others] = [...this.providers.values()].filter(({ plugin }) => plugin.manifest.type === 'llm');
    const isOnlyOne = others.length === 0 || Object.keys(this.#written.providers).length === 0;
    const manifest = isOnlyOne ? first?.plugin.manifest : undefined;
    const defaults = manifest?.type === 'llm' ? manifest.defaultModels : undefined;
    if (!first || !defaults) return {};
    const chain = (model?: string) => (model ? [`${first.id}:${model}`] : undefined);
    return this.#chains({ main: chain(defaults.main), utility: chain(defaults.utility) }, this.#root.at('models'));
  }

  #chains({ main, utility }: WrittenTiers, place: Place): Partial<Tiers> {
    const chain = (references: string[] | undefined, tier: string) =>
      references?.flatMap(
        (reference, index) =>
          this.#resolve(reference, references.length > 1 ? place.at(tier, index) : place.at(tier)) ?? [],
      );
    return { main: chain(main, 'main'), utility: chain(utility, 'utility') };
  }

  #resolve(reference: string, place: Place): ModelRef | undefined {
    const named = this.#split(reference, place);
    if (!named || !this.#admits(named.provider, named.model, place)) return undefined;
    return this.catalog.refTo(named.provider, named.model);
  }

  #split(reference: string, place: Place): { provider: ProviderConfig; model: string } | undefined {
    const [id, modelId] = splitReference(reference);
    if (!id || !modelId) {
      const owner = [...this.providers.values()].find(({ plugin }) =>
        this.catalog.modelsOf(plugin).some((model) => model.id === reference),
      );
      const fix = owner ? `Did you mean "${owner.id}:${reference}"?` : 'Write it as <provider id>:<model id>.';
      return place.error(`"${reference}" does not name both a provider and a model`, fix);
    }
    if (Object.hasOwn(this.#written.providers, id) && !this.providers.has(id)) return undefined;

    // A plugin that needs no settings can be named without being declared.
    const plugin = this.#surroundings.registry.find('llm', id);
    const provider =
      this.providers.get(id) ??
      this.#addFromEnvironment(plugin) ??
      (plugin && this.#surroundings.withoutCredentials ? this.#add(id, plugin, {}) : undefined);
    if (!provider) {
      const meant = closest(id, this.providers.keys());
      const fix = meant
        ? `Did you mean "${meant}:${modelId}"?`
        : `Add it under "providers". ${suggest(id, this.providers.keys(), '').replace('Use', 'Or use')}`;
      return place.error(`There is no provider "${id}"`, fix);
    }
    return { provider, model: modelId };
  }

  #admits({ id, plugin }: ProviderConfig, modelId: string, place: Place): true | undefined {
    if (plugin.manifest.type !== 'llm') return place.error(`"${id}" only makes embeddings`, 'Name a language model.');
    const listed = this.catalog.modelsOf(plugin).map((model) => model.id);
    if (plugin.manifest.unlistedModel || listed.includes(modelId)) return true;

    const message = `The ${plugin.manifest.name} plugin does not list a model "${modelId}"`;
    const meant = closest(modelId, listed);
    if (meant) {
      return place.error(message, `Did you mean "${id}:${meant}"? If it is a new model, add it under custom_models.`);
    }
    place.warn(
      message,
      `It is used as named, with a context window of ${UNDESCRIBED_MODEL.contextWindow}. Describe it under custom_models.`,
    );
    return true;
  }
}

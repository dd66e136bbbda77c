import type { ModelRef, ProviderConfig } from '../models/tiers.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { ModelInfo } from '../sdk/provider.ts';
import { suggest } from '../text/suggest.ts';
import { customise } from './custom-models.ts';
import type { CustomModel } from './schema.ts';

/** Assumed of a model that nobody has described. */
export const UNDESCRIBED_MODEL = { contextWindow: 128_000 };

type Plugin = ProviderConfig['plugin'];

/** `<provider>:<model>`, split at the first colon. Empty if it has no such form. */
export const splitReference = (reference: string): string[] => /^([^:]+): *(.+)$/.exec(reference)?.slice(1) ?? [];

/** The models that plugins list, merged with `custom_models`. */
export class Catalog {
  readonly #custom: readonly CustomModel[];

  constructor(custom: readonly CustomModel[]) {
    this.#custom = custom;
  }

  /** Custom models come first, and take the place of built-in ones with the same id. */
  modelsOf({ manifest }: Plugin): ModelInfo[] {
    if (manifest.type !== 'llm') return [];
    const builtIn = manifest.models ?? [];
    const custom = this.#custom
      .filter((model) => model.plugin_name === manifest.name)
      .map((model) =>
        customise(
          builtIn.find(({ id }) => id === model.model_id) ?? manifest.unlistedModel ?? UNDESCRIBED_MODEL,
          model,
        ),
      );
    return [...custom, ...builtIn].filter((model, index, all) => all.findIndex(({ id }) => id === model.id) === index);
  }

  customOf({ manifest }: Plugin, modelId: string): CustomModel | undefined {
    return this.#custom.find(({ plugin_name, model_id }) => plugin_name === manifest.name && model_id === modelId);
  }

  /** A model that is not listed is taken as it is named. */
  refTo({ id, plugin }: ProviderConfig, modelId: string): ModelRef {
    const assumed = (plugin.manifest.type === 'llm' && plugin.manifest.unlistedModel) || UNDESCRIBED_MODEL;
    const listed = this.modelsOf(plugin).find((model) => model.id === modelId);
    const custom = this.customOf(plugin, modelId);
    return {
      provider: id,
      model: listed ?? { ...assumed, id: modelId, name: modelId },
      ...(custom && { customise: (described) => customise(described, custom) }),
    };
  }

  /** The model that a `<provider>:<model>` from outside the config names. */
  find(reference: string, providers: ReadonlyMap<string, ProviderConfig>): ModelRef {
    const [id, modelId] = splitReference(reference);
    if (!id || !modelId) throw new SwitchboardError('invalid_request', 'Write the model as <provider id>:<model id>');
    const provider = providers.get(id);
    if (provider?.plugin.manifest.type === 'llm') return this.refTo(provider, modelId);
    throw new SwitchboardError('not_found', `There is no provider of language models "${id}"`, {
      hint: provider ? 'It only makes embeddings.' : suggest(id, providers.keys(), 'Add it under "providers".'),
    });
  }
}

import type { Registry } from '../registry/registry.ts';
import type { ModelInfo } from '../sdk/provider.ts';
import type { Place } from '../yaml/place.ts';
import { reportAbsent } from './plugins.ts';
import type { CustomModel } from './schema.ts';

export function checkCustomModel(custom: CustomModel, registry: Registry, place: Place): void {
  const { plugin_name, model_id, input_price_per_mtok: input, output_price_per_mtok: output } = custom;
  const manifest = registry.find('llm', plugin_name)?.manifest;
  if (!manifest && !registry.find('embedding', plugin_name)) {
    reportAbsent(registry, 'llm', plugin_name, place.at('plugin_name'));
  }
  if (manifest?.models?.some(({ id }) => id === model_id)) {
    place
      .at('model_id')
      .warn(
        `This overrides the ${plugin_name} plugin's own entry for ${model_id}`,
        'Remove it once that entry is right.',
      );
  }
  if ((input === undefined) !== (output === undefined)) {
    place
      .at(input === undefined ? 'input_price_per_mtok' : 'output_price_per_mtok')
      .missing('A price needs both halves.');
  }
}

/** A model as an admin describes it, over what was known or assumed of it. */
export function customise(base: Omit<ModelInfo, 'id' | 'name'>, custom: CustomModel): ModelInfo {
  const { input_price_per_mtok: input, output_price_per_mtok: output, context_window } = custom;
  const prices: ModelInfo['prices'] = input === undefined || output === undefined ? base.prices : { input, output };
  return {
    id: custom.model_id,
    name: custom.display_name ?? custom.model_id,
    contextWindow: context_window ?? base.contextWindow,
    maxOutputTokens: custom.max_output_tokens ?? (context_window ? undefined : base.maxOutputTokens),
    prices: prices && {
      ...prices,
      cacheRead: custom.cache_read_price_per_mtok ?? prices.cacheRead,
      cacheWrite: custom.cache_write_price_per_mtok ?? prices.cacheWrite,
    },
    capabilities: { ...base.capabilities, ...custom.capabilities },
  };
}

import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Config } from '../../config/config.ts';
import { type ProviderConfig, referenceTo } from '../../models/tiers.ts';
import { jsonSchemaOf } from '../../registry/settings-schema.ts';
import type { ModelInfo, Provider } from '../../sdk/provider.ts';
import { endpoint } from '../endpoint.ts';

const chain = z.array(z.string()).describe('Each is <provider id>:<model id>. The first is tried first');

const catalogModel = z.object({
  id: z.string(),
  name: z.string(),
  context_window: z.number(),
  input_price_per_mtok: z.number().nullable(),
  output_price_per_mtok: z.number().nullable(),
  source: z
    .enum(['built_in', 'custom', 'shadowing', 'offered', 'unlisted'])
    .describe(
      'shadowing: a custom model in place of a built-in one. offered: the running provider lists it. unlisted: the config uses it, and nothing lists it',
    ),
});

export const modelsAnswer = z.object({
  providers: z.array(
    z.object({
      id: z.string(),
      plugin: z.string(),
      takes_any_model: z.boolean(),
      models: z.array(catalogModel),
      config_schema: z.record(z.string(), z.unknown()).describe("Settings that it describes in place of its plugin's"),
    }),
  ),
  main: chain,
  utility: chain.describe('Empty: it follows the main tier'),
  embedding: z.string().nullable(),
});

export interface ModelParts {
  config(): Config;
  runningProviders: ReadonlyMap<string, Provider>;
}

export function modelRoutes(api: FastifyInstance, { config, runningProviders }: ModelParts): void {
  const listing = { summary: "List each provider's models, and the deployment's defaults", response: modelsAnswer };
  endpoint(api, 'GET /models', listing, () => {
    const { providers, defaultModels, embedding } = config();
    return {
      providers: [...providers.values()].flatMap((provider) => {
        const { manifest } = provider.plugin;
        if (manifest.type !== 'llm') return [];
        const { models, fields } = offerOf(runningProviders.get(provider.id)) ?? {};
        return {
          id: provider.id,
          plugin: manifest.name,
          takes_any_model: Boolean(manifest.unlistedModel) && !models,
          models: modelsOf(provider, models ?? [], config()),
          config_schema: jsonSchemaOf(fields),
        };
      }),
      main: (defaultModels.main ?? []).map(referenceTo),
      utility: (defaultModels.utility ?? []).map(referenceTo),
      embedding: embedding ? `${embedding.provider.id}:${embedding.model}` : null,
    };
  });
}

/** One plugin's fault must not cost the others their listing. */
function offerOf(provider: Provider | undefined) {
  try {
    return provider?.offer?.();
  } catch {
    return undefined;
  }
}

type CatalogModel = z.infer<typeof catalogModel>;

function modelsOf(provider: ProviderConfig, offered: ModelInfo[], config: Config): CatalogModel[] {
  const { id, plugin } = provider;
  const { catalog, defaultModels, assistants, embedding } = config;
  const inUse = [defaultModels, ...[...assistants.values()].map(({ models }) => models)]
    .flatMap(({ main = [], utility = [] }) => [...main, ...utility])
    .flatMap(({ provider, model }) => (provider === id ? [model] : []));
  const builtIn = (plugin.manifest.type === 'llm' && plugin.manifest.models) || [];
  const live = offered.map((model) => catalog.refTo(provider, model.id).customise?.(model) ?? model);

  // `custom_models` also prices the embedding model, which cannot serve a tier.
  const described = catalog
    .modelsOf(plugin)
    .filter((model) => embedding?.provider.plugin !== plugin || model.id !== embedding.model);

  const byId = new Map([...described, ...inUse, ...live].map((model) => [model.id, model]));
  const sourceOf = (model: ModelInfo): CatalogModel['source'] => {
    const isBuiltIn = builtIn.some((other) => other.id === model.id);
    if (catalog.customOf(plugin, model.id)) return isBuiltIn ? 'shadowing' : 'custom';
    if (isBuiltIn) return 'built_in';
    return live.includes(model) ? 'offered' : 'unlisted';
  };
  return [...byId.values()].map((model) => ({
    id: model.id,
    name: model.name,
    context_window: model.contextWindow,
    input_price_per_mtok: model.prices?.input ?? null,
    output_price_per_mtok: model.prices?.output ?? null,
    source: sourceOf(model),
  }));
}

import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Config } from '../../config/config.ts';
import { type ProviderConfig, referenceTo } from '../../models/tiers.ts';
import { endpoint } from '../endpoint.ts';

const chain = z.array(z.string()).describe('Each is <provider id>:<model id>. The first is tried first');

const catalogModel = z.object({
  id: z.string(),
  name: z.string(),
  context_window: z.number(),
  input_price_per_mtok: z.number().nullable(),
  output_price_per_mtok: z.number().nullable(),
  source: z
    .enum(['built_in', 'custom', 'shadowing', 'unlisted'])
    .describe(
      'shadowing: a custom model in place of a built-in one. unlisted: the config uses it, and nothing lists it',
    ),
});

export const modelsAnswer = z.object({
  providers: z.array(
    z.object({ id: z.string(), plugin: z.string(), takes_any_model: z.boolean(), models: z.array(catalogModel) }),
  ),
  main: chain,
  utility: chain.describe('Empty: it follows the main tier'),
  embedding: z.string().nullable(),
});

export function modelRoutes(api: FastifyInstance, { config }: { config(): Config }): void {
  const listing = { summary: "List each provider's models, and the deployment's defaults", response: modelsAnswer };
  endpoint(api, 'GET /models', listing, () => {
    const { providers, defaultModels, embedding } = config();
    return {
      providers: [...providers.values()].flatMap((provider) => {
        const { manifest } = provider.plugin;
        if (manifest.type !== 'llm') return [];
        const models = modelsOf(provider, config());
        return { id: provider.id, plugin: manifest.name, takes_any_model: Boolean(manifest.unlistedModel), models };
      }),
      main: (defaultModels.main ?? []).map(referenceTo),
      utility: (defaultModels.utility ?? []).map(referenceTo),
      embedding: embedding ? `${embedding.provider.id}:${embedding.model}` : null,
    };
  });
}

type CatalogModel = z.infer<typeof catalogModel>;

function modelsOf({ id, plugin }: ProviderConfig, { catalog, defaultModels, assistants }: Config): CatalogModel[] {
  const inUse = [defaultModels, ...[...assistants.values()].map(({ models }) => models)]
    .flatMap(({ main = [], utility = [] }) => [...main, ...utility])
    .flatMap(({ provider, model }) => (provider === id ? [model] : []));
  const builtIn = (plugin.manifest.type === 'llm' && plugin.manifest.models) || [];

  const byId = new Map([...catalog.modelsOf(plugin), ...inUse].map((model) => [model.id, model]));
  return [...byId.values()].map((model) => {
    const isBuiltIn = builtIn.some((other) => other.id === model.id);
    const [ifCustom, otherwise] = isBuiltIn ? (['shadowing', 'built_in'] as const) : (['custom', 'unlisted'] as const);
    return {
      id: model.id,
      name: model.name,
      context_window: model.contextWindow,
      input_price_per_mtok: model.prices?.input ?? null,
      output_price_per_mtok: model.prices?.output ?? null,
      source: catalog.customOf(plugin, model.id) ? ifCustom : otherwise,
    };
  });
}

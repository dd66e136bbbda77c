import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Config } from '../../config/config.ts';
import { jsonSchemaOf } from '../../registry/settings-schema.ts';
import { describeError } from '../../sdk/errors.ts';
import type { Manifest, SetupContext } from '../../sdk/manifest.ts';
import type { Tool } from '../../sdk/tool.ts';
import { allToolsOf } from '../../tools/mcp/names.ts';
import { endpoint } from '../endpoint.ts';
import { findAssistant } from './find-assistant.ts';

const configSchema = z.record(z.string(), z.unknown()).describe('A JSON Schema, in which writeOnly marks a secret');

const manifestAnswer = z.object({
  name: z.string(),
  type: z.string(),
  description: z.string().nullable(),
  usable: z.boolean().describe('False: it is turned off, or was skipped'),
  config_schema: configSchema,
  setup_docs: z.string().nullable().describe('Markdown, as its author wrote it'),
  channel: z.object({ type: z.string(), members_only: z.boolean() }).optional(),
  provider: z
    .object({ models: z.array(z.string()), has_default_models: z.boolean(), offers_oauth: z.boolean() })
    .optional(),
});
export const manifestsAnswer = z.object({ manifests: z.array(manifestAnswer) });

export const toolsAnswer = z.object({
  tools: z.array(
    z.object({ name: z.string(), description: z.string(), plugin: z.string(), config_schema: configSchema }),
  ),
});

export interface OfferParts {
  config(): Config;
  publicUrl(): string;
}

/** What a config can call on, with what a form needs to set it up. */
export function offerRoutes(api: FastifyInstance, { config, publicUrl }: OfferParts): void {
  const listing = {
    summary: "List each plugin's settings and setup docs",
    query: z.object({ assistant: z.string().optional().describe('Whom the setup docs are to be written for') }),
    response: manifestsAnswer,
  };
  endpoint(api, 'GET /manifests', listing, ({ query }) => {
    const { registry, assistants } = config();
    const own = query.assistant === undefined ? undefined : findAssistant(assistants, query.assistant);
    const context = { publicUrl: publicUrl(), assistant: own && { id: own.id, name: own.name } };
    return {
      manifests: registry.findings.flatMap(({ manifest, state }) =>
        manifest ? { ...describeManifest(manifest, context), usable: state === 'ready' } : [],
      ),
    };
  });

  endpoint(
    api,
    'GET /tools',
    { summary: 'List the tools that an assistant can be given', response: toolsAnswer },
    () => {
      const { registry, httpTools, mcpServers } = config();
      const from = (plugin: string, tool: Pick<Tool, 'name' | 'description' | 'configSchema'>) => ({
        name: tool.name,
        description: tool.description,
        plugin,
        config_schema: jsonSchemaOf(tool.configSchema),
      });
      return {
        tools: [
          ...[...registry.tools.values()].map(({ tool, plugin }) => from(plugin.manifest.name, tool)),
          ...[...httpTools.values()].map(({ description }) => from('http_tools', description)),
          ...mcpServers.map(({ id }) =>
            from('mcp_servers', { name: allToolsOf(id), description: `Every tool of the MCP server ${id}` }),
          ),
        ],
      };
    },
  );
}

function describeManifest(manifest: Manifest, context: SetupContext) {
  return {
    name: manifest.name,
    type: manifest.type,
    description: manifest.description ?? null,
    config_schema: jsonSchemaOf(manifest.configSchema),
    setup_docs: setupDocsOf(manifest, context),
    ...(manifest.type === 'channel' && {
      channel: { type: manifest.channelType, members_only: manifest.membersOnly ?? false },
    }),
    ...(manifest.type === 'llm' && {
      provider: {
        models: (manifest.models ?? []).map(({ id }) => id),
        has_default_models: Boolean(manifest.defaultModels),
        offers_oauth: Boolean(manifest.oauth),
      },
    }),
  };
}

/** One plugin's fault must not cost the others their forms. */
function setupDocsOf({ setupDocs }: Manifest, context: SetupContext): string | null {
  try {
    return typeof setupDocs === 'function' ? String(setupDocs(context)) : (setupDocs ?? null);
  } catch (error) {
    return `The plugin failed to write its setup docs: ${describeError(error)}`;
  }
}

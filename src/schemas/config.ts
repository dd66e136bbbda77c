import { z } from 'zod';
import { oauthSchema } from '../config/oauth.ts';
import { configSchema } from '../config/schema.ts';
import type { Registry } from '../registry/registry.ts';
import { jsonSchemaOf, withOptional } from '../registry/settings-schema.ts';
import { isRecord } from '../sdk/json.ts';
import type { Manifest } from '../sdk/manifest.ts';
import type { ConfigSchema } from '../sdk/settings.ts';
import { sandboxSchema } from '../tools/sandbox/schema.ts';
import { type JsonSchema, loosen, strictSchemaOf } from './loosen.ts';

type Owner = { description?: string; configSchema?: ConfigSchema };

const flag = (description: string) => ({ type: 'boolean', description });
const nested = (schema: z.ZodType) => ({ ...strictSchemaOf(schema), $schema: undefined });

const ENABLED = { enabled: flag('Turns the plugin on or off') };
const ALLOW = { allow: { type: 'array', items: { type: 'string' }, description: 'Who may write, or "everyone"' } };
const TOOL_KEYS = {
  workflow_only: flag('Only workflows may use it'),
  confirm: flag("It needs the person's yes"),
  always_loaded: flag('It is not left to tool search'),
};

/** A plugin's or a tool's settings, with the keys that the gateway reads from the same mapping. */
function settingsOf({ description, configSchema }: Owner, ownKeys: JsonSchema = {}): JsonSchema {
  const schema = jsonSchemaOf(configSchema);
  return { description, ...schema, properties: { ...(isRecord(schema.properties) && schema.properties), ...ownKeys } };
}

/** What may stand under `plugins.<name>`. A plugin that is only turned off there needs none of its settings. */
function deploymentSettingsOf(manifest: Manifest): JsonSchema {
  if (['channel', 'llm', 'embedding'].includes(manifest.type)) return settingsOf({}, ENABLED);
  const sandbox = manifest.type === 'tool' && manifest.sandboxable && { sandbox: nested(sandboxSchema) };
  return { ...settingsOf(manifest, { ...ENABLED, ...sandbox }), required: [] };
}

function providerOf(manifest: Manifest): JsonSchema {
  const plugin = { const: manifest.name };
  const settings =
    manifest.type === 'llm' && manifest.oauth
      ? settingsOf(
          { configSchema: withOptional('api_key', manifest.configSchema) },
          { plugin, oauth: nested(oauthSchema) },
        )
      : settingsOf(manifest, { plugin });
  // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
  return { if: { type: 'object', properties: { plugin }, required: ['plugin'] }, then: loosen(settings) };
}

/** The part of a schema that a dotted path leads to, where `*` is any key that the admin chooses. */
function partAt(schema: JsonSchema, path: string): JsonSchema {
  return path.split('.').reduce(({ properties, additionalProperties }, key) => {
    const part = key === '*' ? additionalProperties : isRecord(properties) && properties[key];
    if (!isRecord(part)) throw new Error(`The config has no ${path}`);
    return part;
  }, schema);
}

/** The config, with the settings of these plugins. Any other name is let be, since it may be that of a user's plugin. */
export function configJsonSchema(registry: Registry): JsonSchema {
  const manifests = registry.findings.flatMap(({ manifest }) => manifest ?? []);
  const ofType = (...types: string[]) => manifests.filter(({ type }) => types.includes(type));
  const byName = (some: Manifest[], schemaOf: (manifest: Manifest) => JsonSchema) => ({
    properties: Object.fromEntries(some.map((manifest) => [manifest.name, schemaOf(manifest)])),
  });
  const providers = ofType('llm', 'embedding');
  const tools = [...registry.tools].map(([name, { tool }]) => [name, settingsOf(tool, TOOL_KEYS)]);

  const additions = {
    plugins: byName(manifests, deploymentSettingsOf),
    'projects.*.plugins': byName(ofType('tool'), (manifest) => settingsOf(manifest)),
    'assistants.*.channels': byName(ofType('channel'), (manifest) => settingsOf(manifest, ALLOW)),
    'assistants.*.tools': { properties: Object.fromEntries(tools) },
    'providers.*': {
      properties: { plugin: { type: 'string', examples: providers.map(({ name }) => name) } },
      allOf: providers.map(providerOf),
    },
  };
  // A copy through text shares no part between two places.
  const schema = z.record(z.string(), z.unknown()).parse(JSON.parse(JSON.stringify(strictSchemaOf(configSchema))));
  for (const [path, addition] of Object.entries(additions)) Object.assign(partAt(schema, path), addition);
  return loosen(schema);
}

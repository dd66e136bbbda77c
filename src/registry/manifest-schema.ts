import { z } from 'zod';
import { SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import type { Manifest, ServiceManifest } from '../sdk/manifest.ts';
import type { OutputTypes } from '../sdk/output.ts';
import type { Toolset } from '../sdk/tool.ts';
import { closest } from '../text/suggest.ts';

// Plugins may be plain JavaScript, so what their types promise is checked when they load.

const SERVICE_TYPES = ['integration', 'authentication', 'webhook', 'notification', 'utility'] as const;

/** Whether it is a plugin that runs once in each process. */
export const isService = (manifest: Manifest): manifest is ServiceManifest =>
  SERVICE_TYPES.some((type) => type === manifest.type);

export const PLUGIN_NAME = /^[a-z0-9][a-z0-9_-]{0,63}$/;

const callable = z.custom((value) => typeof value === 'function', 'Expected a function');
const anyObject = z.looseObject({});

const common = {
  name: z.string().regex(PLUGIN_NAME, 'Use lower-case letters, digits, "_" and "-"'),
  version: z.string().optional(),
  description: z.string().optional(),
  configSchema: anyObject.optional(),
  checkSettings: callable.optional(),
  priority: z.number().optional(),
  dependencies: z.array(z.string()).optional(),
  enabled: z.boolean().optional(),
};

const model = z.looseObject({ id: z.string(), name: z.string(), contextWindow: z.number().positive() });

const manifest = z.discriminatedUnion('type', [
  z.looseObject({ ...common, type: z.literal('channel'), channelType: z.enum(['email', 'messaging', 'voice']) }),
  z.looseObject({ ...common, type: z.literal('llm'), models: z.array(model).optional(), oauth: anyObject.optional() }),
  z.looseObject({ ...common, type: z.enum(['tool', 'embedding', 'output', ...SERVICE_TYPES]) }),
]);

const toolset = z.looseObject({
  tools: z.array(
    z.looseObject({
      name: z.string().regex(/^[\w-]{1,64}$/, 'Use up to 64 letters, digits, "_" and "-"'),
      description: z.string(),
      inputSchema: z.looseObject({ type: z.literal('object') }),
      timeoutMs: z.number().positive().optional(),
      run: callable,
    }),
  ),
});

const outputTypes = z.looseObject({
  outputs: z.array(
    z.looseObject({
      name: z.string(),
      description: z.string(),
      schema: z.looseObject({ type: z.literal('object') }),
      render: callable,
    }),
  ),
});

export function assertShape(schema: z.ZodType, value: unknown, what: string): void {
  const issue = schema.safeParse(value).error?.issues[0];
  if (issue) throw new SwitchboardError('invalid_plugin', `${[what, ...issue.path].join('.')}: ${issue.message}`);
}

/** Keys whose loss nothing else would show. Nothing checks a plugin's types as it loads. */
const MANIFEST_KEYS = ['dependencies', 'priority', 'enabled', 'configSchema', 'checkSettings', 'onlyWhenListed'];
const TOOL_KEYS = ['confirm', 'idempotent', 'timeoutMs', 'configSchema'];

function assertNoSlips(value: unknown, keys: string[]): void {
  for (const key of Object.keys(isRecord(value) ? value : {})) {
    const meant = keys.includes(key) ? undefined : closest(key, keys);
    if (meant) {
      throw new SwitchboardError('invalid_plugin', `There is no key "${key}"`, { hint: `Did you mean "${meant}"?` });
    }
  }
}

export function assertManifest(value: unknown): asserts value is Manifest {
  if (isRecord(value) && !('name' in value) && !('type' in value)) {
    throw new SwitchboardError('invalid_plugin', 'The manifest must be the default export, with a name and a type');
  }
  assertShape(manifest, value, 'manifest');
  assertNoSlips(value, MANIFEST_KEYS);
}

export function assertToolset(value: unknown): asserts value is Toolset {
  assertShape(toolset, value, 'toolset');
  for (const tool of toolset.parse(value).tools) assertNoSlips(tool, TOOL_KEYS);
}

export function assertOutputTypes(value: unknown): asserts value is OutputTypes {
  assertShape(outputTypes, value, 'outputs');
}

export function assertHasMethods<T>(value: unknown, what: string, methods: (keyof T & string)[]): asserts value is T {
  assertShape(z.looseObject(Object.fromEntries(methods.map((method) => [method, callable]))), value, what);
}

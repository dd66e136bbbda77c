import type { Log } from '../log/logger.ts';
import { inertContext } from '../sdk/inert-context.ts';
import type { OutputTypes } from '../sdk/output.ts';
import type { Toolset } from '../sdk/tool.ts';
import { createOutputTypes, createToolset, type Plugin } from './instantiate.ts';
import { compileInputSchema } from './json-schema.ts';
import { inTime } from './lifecycle.ts';
import { compileSettings } from './settings.ts';

type Offerings = Pick<Toolset, 'tools'> & Pick<OutputTypes, 'outputs'>;

/** The tools or output types that a plugin has. It is made only to be asked, and none of its life is run. */
export async function offeringsOf(plugin: Plugin, log: Log): Promise<Offerings> {
  const { name, type } = plugin.manifest;
  const context = inertContext(log.child({ plugin: name }));
  return {
    tools: type === 'tool' ? (await inTime('loading', () => createToolset(plugin, context))).tools : [],
    outputs: type === 'output' ? (await inTime('loading', () => createOutputTypes(plugin, context))).outputs : [],
  };
}

export function assertSchemasCompile({ tools, outputs }: Offerings): void {
  for (const { inputSchema, configSchema } of tools) {
    compileInputSchema(inputSchema);
    compileSettings(configSchema);
  }
  for (const { schema } of outputs) compileInputSchema(schema);
}

import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { SwitchboardError } from '../sdk/errors.ts';
import type { ProviderManifest } from '../sdk/manifest.ts';
import { parseJson } from '../text/parse-json.ts';
import { readTextFile } from '../text/read-file.ts';
import { findFile } from './import-file.ts';
import { assertShape, PLUGIN_NAME } from './manifest-schema.ts';

const MAX_PACKAGE_BYTES = 1_000_000;

/** A plugin that is a program: either a command, or a file for Node. */
export type PluginProgram = { folder: string } & ({ command: [string, ...string[]] } | { main: string });

const declaration = z.object({
  name: z.string().regex(PLUGIN_NAME, 'Use lower-case letters, digits, "_" and "-"').optional(),
  type: z.literal('llm'),
  triggers: z.array(z.object({ type: z.literal('startup') })).min(1, 'Add { "type": "startup" }'),
  command: z.tuple([z.string().min(1)], z.string()).optional(),
});

const packageJson = z.object({
  version: z.string().optional(),
  description: z.string().optional(),
  main: z.string().default('index.js'),
  switchboard: z.object({ plugin: declaration }),
});

/** Looks only for the key, in any encoding, so that a package.json with a fault in it is reported and not passed over. */
export function declaresProgram(folder: string): boolean {
  if (findFile(folder, 'manifest')) return false;
  const file = join(folder, 'package.json');
  try {
    return /"switchboard"\s*:\s*\{/.test(readFileSync(file, 'latin1').replaceAll('\0', ''));
  } catch {
    return false;
  }
}

/** A package's manifest is that of the plugin that speaks to it, under its own name. The gateway makes its token. */
export async function readPackage(
  folder: string,
  runner: ProviderManifest | undefined,
): Promise<{ manifest: ProviderManifest; program: PluginProgram }> {
  const written = parseJson((await readTextFile(join(folder, 'package.json'), MAX_PACKAGE_BYTES)).text, 'package.json');
  assertShape(packageJson, written, 'package.json');
  const { version, description, main, switchboard } = packageJson.parse(written);
  const { name = basename(folder), command } = switchboard.plugin;
  if (!runner) throw new SwitchboardError('invalid_plugin', 'No plugin is there to speak to it');
  if (!command && !existsSync(join(folder, main))) {
    throw new SwitchboardError('invalid_plugin', `Its main file, ${main}, does not exist`, {
      hint: 'Correct "main", or give "switchboard.plugin.command".',
    });
  }
  const { token: _, ...configSchema } = runner.configSchema ?? {};
  return {
    manifest: {
      ...runner,
      ...{ name, version, description },
      runsPackages: false,
      configSchema,
      setupDocs: `Add "providers: { ${name}: {} }" to the config, and name a model as ${name}:<model id>. The gateway runs the program.`,
    },
    program: command ? { folder, command } : { folder, main },
  };
}

import type { Config } from '../config/config.ts';
import { implementationOf, importImplementation } from '../registry/instantiate.ts';
import { inTime } from '../registry/lifecycle.ts';
import { describeError } from '../sdk/errors.ts';
import { excerpt } from '../text/clip.ts';
import type { Problem } from '../yaml/problems.ts';

/** Imports each plugin that the config would run, and makes none. Discovery has done so for tools and outputs. */
export async function importProblems({ assistants, providers, services }: Config): Promise<Problem[]> {
  const channels = [...assistants.values()].flatMap((assistant) => [...assistant.channels.values()]);
  const problems: Problem[] = [];
  for (const plugin of new Set([...channels, ...providers.values(), ...services].map((used) => used.plugin))) {
    await inTime('loading', () => importImplementation(plugin)).catch((error) =>
      problems.push({
        file: implementationOf(plugin),
        message: `The plugin "${plugin.manifest.name}" cannot be loaded: ${excerpt(describeError(error), 300)}`,
        fix: `Mend it, or set "plugins: { ${plugin.manifest.name}: { enabled: false } }".`,
      }),
    );
  }
  return problems;
}

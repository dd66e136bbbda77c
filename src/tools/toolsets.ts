import { runStep } from '../registry/lifecycle.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { Toolset } from '../sdk/tool.ts';

/** Initialises every tool plugin, then starts them, and gives those that came up. */
export async function startToolsets(toolsets: ReadonlyMap<string, Toolset>, log: Logger): Promise<Toolset[]> {
  const alive = new Map(toolsets);
  for (const step of ['initialize', 'start'] as const) {
    for (const [plugin, toolset] of alive) {
      await runStep(toolset, step).catch((error) => {
        log.error({ plugin, error }, `A tool plugin's ${step}() failed`);
        alive.delete(plugin);
      });
    }
  }
  return [...alive.values()];
}

import { SwitchboardError } from '../sdk/errors.ts';
import { suggest } from '../text/suggest.ts';
import type { Workflow } from '../workflow/definition/schema.ts';
import type { Assistant, Config } from './config.ts';

export const findAssistant = (config: Config, idOrName: string): Assistant =>
  find('assistant', config.assistants, idOrName);

export const findWorkflow = (config: Config, idOrName: string): Workflow =>
  find('workflow', config.workflows, idOrName);

/** By id, or else by id or name in any case. */
function find<T extends { id: string; name: string }>(kind: string, items: ReadonlyMap<string, T>, wanted: string): T {
  const found =
    items.get(wanted) ??
    [...items.values()].find(({ id, name }) => [id, name].some((text) => text.toLowerCase() === wanted.toLowerCase()));
  if (!found) {
    throw new SwitchboardError('not_found', `There is no ${kind} "${wanted}"`, {
      hint: suggest(wanted, items.keys(), `The config has no ${kind}s.`),
    });
  }
  return found;
}

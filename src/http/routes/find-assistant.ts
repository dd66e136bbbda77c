import type { Assistant } from '../../config/config.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import { suggest } from '../../text/suggest.ts';

export function findAssistant(assistants: ReadonlyMap<string, Assistant>, id: string): Assistant {
  const assistant = assistants.get(id);
  if (assistant) return assistant;
  throw new SwitchboardError('not_found', `There is no assistant "${id}"`, { hint: suggest(id, assistants.keys()) });
}

import { useAction } from '../../api/queries.ts';
import { changeConfig, useConfig } from '../../editing/answers.ts';
import { asList, valueAt } from '../../editing/edits.ts';
import { inherited } from '../../editing/inherited.ts';
import { keysOf, textOf } from '../draft/draft.ts';

/** Which assistants there are, and the way to give one a workflow or take it away. */
export function useLinks(workflow: string) {
  const { data: config } = useConfig();
  const written = config?.written.assistants;
  const link = useAction(({ assistant, on }: { assistant: string; on: boolean }) => {
    // A list of its own replaces the one that it inherits, so it begins as a copy of that.
    const others = asList(inherited(written, assistant, 'workflows')?.value).filter((id) => textOf(id) !== workflow);
    const changes = [{ path: ['assistants', assistant, 'workflows'], value: on ? [...others, workflow] : others }];
    return changeConfig(config?.revision ?? '', changes);
  });
  const assistants = keysOf(written).map((id) => ({
    id,
    name: textOf(valueAt(written, [id, 'name'])) || id,
    isPrimary: inherited(written, id, 'primary_workflow')?.value === workflow,
  }));
  return { assistants, link, readOnly: config?.read_only ?? true };
}

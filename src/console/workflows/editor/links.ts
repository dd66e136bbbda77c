import { useAction } from '../../api/queries.ts';
import { changeConfig, useConfig } from '../../editing/answers.ts';
import { asList, valueAt } from '../../editing/edits.ts';
import { keysOf, textOf } from '../draft/draft.ts';

/** Which assistants there are, and the way to give one a workflow or take it away. */
export function useLinks(workflow: string) {
  const { data: config } = useConfig();
  const written = config?.written.assistants;
  const inherited = (id: string, key: string, seen: string[] = []): unknown => {
    const parent = textOf(valueAt(written, [id, 'extends']));
    const isNew = parent !== '' && !seen.includes(parent);
    return valueAt(written, [id, key]) ?? (isNew ? inherited(parent, key, [...seen, id]) : undefined);
  };

  const link = useAction(({ assistant, on }: { assistant: string; on: boolean }) => {
    // A list of its own replaces the one that it inherits, so it begins as a copy of that.
    const others = asList(inherited(assistant, 'workflows')).filter((id) => textOf(id) !== workflow);
    const changes = [{ path: ['assistants', assistant, 'workflows'], value: on ? [...others, workflow] : others }];
    return changeConfig(config?.revision ?? '', changes);
  });
  const assistants = keysOf(written).map((id) => ({
    id,
    name: textOf(valueAt(written, [id, 'name'])) || id,
    isPrimary: inherited(id, 'primary_workflow') === workflow,
  }));
  return { assistants, link, readOnly: config?.read_only ?? true };
}

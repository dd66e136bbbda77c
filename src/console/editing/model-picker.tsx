import { useId } from 'react';
import { Select, TextField } from '../ui/fields.tsx';
import type { Models } from './answers.ts';
import { useOpenDraft, useProblemAt } from './draft.ts';
import { asList, type Path } from './edits.ts';
import { headedBy, splitReference } from './model-reference.ts';

interface Props {
  /** Begins the labels of its two fields. */
  name: string;
  path: Path;
  providers: Pick<Models['providers'][number], 'id' | 'takes_any_model' | 'models'>[];
  /** What having none is called, and what it comes to. */
  unset: { label: string; model: string };
}

export function ModelPicker({ name, path, providers, unset }: Props) {
  const draft = useOpenDraft();
  const error = useProblemAt(path);
  const listId = useId();
  const [first = '', ...fallbacks] = asList(draft.at(path)).map(String);
  const choose = (reference: string) => draft.set(path, headedBy(reference, draft.at(path)));
  const hint = fallbacks.length > 0 ? `Falls back on ${fallbacks.join(', then ')}.` : undefined;
  const field = { label: `${name} model`, error, hint };
  if (first.startsWith('$')) {
    return <TextField {...field} mono value={first} onChange={({ target }) => choose(target.value)} />;
  }

  const [providerId, modelId] = splitReference(first);
  const provider = providers.find(({ id }) => id === providerId);
  const models = provider?.models ?? [];
  const options = models.map(({ id, name }) => (
    <option key={id} value={id}>
      {name}
    </option>
  ));
  const model = {
    ...field,
    value: modelId,
    onChange: ({ target }: { target: { value: string } }) => choose(`${providerId}:${target.value}`),
  };

  function chooseProvider(id: string) {
    if (id) choose(`${id}:${providers.find((other) => other.id === id)?.models[0]?.id ?? ''}`);
    else draft.set(path, undefined);
  }

  return (
    <div className="settings-grid">
      <Select label={`${name} provider`} value={providerId} onChange={({ target }) => chooseProvider(target.value)}>
        <option value="">{unset.label}</option>
        {[...new Set([...providers.map(({ id }) => id), providerId])].filter(Boolean).map((id) => (
          <option key={id}>{id}</option>
        ))}
      </Select>
      {!providerId ? (
        <TextField {...field} disabled value={unset.model} />
      ) : provider && !provider.takes_any_model ? (
        <Select {...model}>
          {options}
          {!models.some(({ id }) => id === modelId) && <option>{modelId}</option>}
        </Select>
      ) : (
        <>
          <TextField {...model} list={listId} placeholder="Any name that it knows" spellCheck={false} />
          <datalist id={listId}>{options}</datalist>
        </>
      )}
    </div>
  );
}

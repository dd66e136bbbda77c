import { Plus, X } from 'lucide-react';
import { type ChangeEvent, type ReactNode, useState } from 'react';
import type { Change } from '../../../yaml/edit.ts';
import { describeProblem } from '../../editing/answers.ts';
import type { Path } from '../../editing/edits.ts';
import { Button } from '../../ui/button.tsx';
import { Select, TextArea, TextField } from '../../ui/fields.tsx';
import { keysOf, textOf } from '../draft/draft.ts';
import { remove, unusedName } from '../draft/edits.ts';
import { problemsUnder, useEditing } from '../editor/editing.ts';
import { NOTATIONS, type Notation } from './notations.ts';

// Each control reads and writes one place in the text, and shows what validation says of that place.

export interface At {
  path: Path;
  label: string;
  hideLabel?: boolean;
  hint?: string;
}

export function useErrorAt(path: Path): string | undefined {
  const [problem] = problemsUnder(useEditing().problems, path);
  return problem && describeProblem(problem);
}

interface TextProps extends At {
  notation?: keyof typeof NOTATIONS;
  multiline?: boolean;
  mono?: boolean;
  placeholder?: string;
  /** The key stays even when it is left empty. */
  keep?: boolean;
}

export function TextAt({ path, notation = 'text', multiline, keep, ...field }: TextProps) {
  const { read, change } = useEditing();
  const { show, parse, doubt }: Notation = NOTATIONS[notation];
  const [typed, setTyped] = useState<string>();
  const stored = show(read(path));
  // What is typed stays as it is, trailing comma and all, for as long as it means what is stored.
  const value = typed !== undefined && show(parse(typed)) === stored ? typed : stored;
  const props = {
    ...field,
    value,
    error: useErrorAt(path) ?? doubt?.(value),
    spellCheck: !field.mono,
    onChange({ target }: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) {
      setTyped(target.value);
      change([{ path, value: parse(target.value) }], path);
    },
    // Not sooner, or retyping a value would move its key and lose its comment.
    onBlur: () => typed !== undefined && stored === '' && !keep && change([remove(path)], path),
  };
  // A one-line box would drop the line breaks.
  return multiline || stored.includes('\n') ? <TextArea {...props} rows={2} /> : <TextField {...props} />;
}

interface ChoiceProps extends At {
  options: readonly string[];
  /** What to call having no value. */
  none?: string;
  /** The changes that a choice makes, where it is more than writing it there. */
  choose?(value: string): Change[];
}

export function ChoiceAt({ path, options, none, choose, ...field }: ChoiceProps) {
  const { read, change } = useEditing();
  const value = textOf(read(path));
  const put = (chosen: string) => [chosen ? { path, value: chosen } : remove(path)];
  return (
    <Select
      {...field}
      value={value}
      error={useErrorAt(path)}
      onChange={({ target }) => change((choose ?? put)(target.value))}
    >
      {(none || !value) && <option value="">{none ?? 'Choose…'}</option>}
      {[...new Set([...options, value])].filter(Boolean).map((option) => (
        <option key={option} value={option}>
          {option}
        </option>
      ))}
    </Select>
  );
}

export function StateAt(props: Omit<ChoiceProps, 'options'>) {
  return <ChoiceAt {...props} options={useEditing().draft.states.map(({ name }) => name)} />;
}

interface NameProps extends Omit<At, 'path'> {
  name: string;
  taken: readonly string[];
  mono?: boolean;
  onRename(name: string): void;
}

/** A key changes only once it is typed in full, since on the way it may be empty or another's. */
export function NameBox({ name, taken, onRename, ...field }: NameProps) {
  const [typed, setTyped] = useState<string>();
  const wanted = (typed ?? name).trim();
  const error = wanted === name ? undefined : objectionTo(wanted, taken);
  const commit = () => {
    if (wanted !== name && !error) onRename(wanted);
    setTyped(undefined);
  };
  return (
    <TextField
      {...field}
      value={typed ?? name}
      error={error}
      onChange={({ target }) => setTyped(target.value)}
      onBlur={commit}
      onKeyDown={({ key }) => key === 'Enter' && !error && commit()}
    />
  );
}

export function objectionTo(name: string, taken: readonly string[]): string | undefined {
  if (!name) return 'Give it a name.';
  return taken.includes(name) ? `There is a "${name}" already.` : undefined;
}

/** A mapping whose keys the admin chooses. */
export function PairsAt({ path, label, noun, notation }: At & { noun: string; notation?: TextProps['notation'] }) {
  const { read, change } = useEditing();
  const keys = keysOf(read(path));
  const add = () => change([{ path: [...path, unusedName(noun, keys, '_')], value: '' }]);
  return (
    <Group title={label} action={<Button small variant="ghost" icon={Plus} aria-label={`Add ${noun}`} onClick={add} />}>
      {keys.map((key, index) => (
        <div className="form-row" key={index}>
          <NameBox
            label={`Name of ${noun}`}
            hideLabel
            mono
            name={key}
            taken={keys}
            onRename={(rename) => change([{ path: [...path, key], rename }])}
          />
          <TextAt path={[...path, key]} label={`Value of ${key}`} hideLabel mono keep notation={notation} />
          <RemoveAt path={[...path, key]} label={key} />
        </div>
      ))}
    </Group>
  );
}

export function RemoveAt({ path, label }: At) {
  const { change } = useEditing();
  return (
    <Button small variant="ghost" icon={X} aria-label={`Remove ${label}`} onClick={() => change([remove(path)])} />
  );
}

export function Group({ title, action, children }: { title: string; action?: ReactNode; children: ReactNode }) {
  return (
    // biome-ignore lint/a11y/useSemanticElements: a legend cannot share its line with a button
    <div className="stack tight form-group" role="group" aria-label={title}>
      <div className="row">
        <h3 className="grow">{title}</h3>
        {action}
      </div>
      {children}
    </div>
  );
}

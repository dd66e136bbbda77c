import type { Path } from '../../editing/edits.ts';
import { Select } from '../../ui/fields.tsx';
import { remove } from '../draft/edits.ts';
import { useEditing } from '../editor/editing.ts';
import { TextAt } from './controls.tsx';

// What the forms of states and of operations both have.

export type Place = { path: Path };

interface OneOfProps extends Place {
  label: string;
  /** Keys of which only one may be there, each with its name and first value. The empty key is none of them. */
  options: Record<string, [label: string, fresh?: unknown]>;
}

export function useOneOf({ path, label, options }: OneOfProps) {
  const { read, change } = useEditing();
  const keys = Object.keys(options);
  const chosen = keys.find((key) => read([...path, key]) !== undefined) ?? keys[0];
  const choose = (key: string) =>
    change([
      ...(key ? [{ path: [...path, key], value: options[key]?.[1] }] : []),
      ...keys.filter((other) => other && other !== key).map((other) => remove([...path, other])),
    ]);
  const control = (
    <Select label={label} value={chosen} onChange={({ target }) => choose(target.value)}>
      {Object.entries(options).map(([key, [name]]) => (
        <option key={key} value={key}>
          {name}
        </option>
      ))}
    </Select>
  );
  return { chosen, control };
}

export function AddressAt({ path, label }: Place & { label: string }) {
  return (
    <div className="form-row">
      <TextAt path={[...path, 'channel']} label={`${label} channel`} placeholder="slack" />
      <TextAt path={[...path, 'address']} label={`${label} address`} placeholder="U012AB3CD" />
    </div>
  );
}

export const SaveAs = ({ path, hint }: Place & { hint: string }) => (
  <TextAt path={[...path, 'save_as']} label="Save as" mono hint={hint} />
);

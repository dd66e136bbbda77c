import { Plus } from 'lucide-react';
import { useState } from 'react';
import { Button } from '../../ui/button.tsx';
import { Select } from '../../ui/fields.tsx';

interface Props {
  /** Such as "guard". */
  noun: string;
  label: string;
  options: [value: string, label: string][];
  onAdd(value: string): void;
}

/** A choice and a button. Adding on the choice alone would add whatever a keyboard passed on its way. */
export function Adder({ noun, label, options, onAdd }: Props) {
  const [chosen, setChosen] = useState('');
  const value = options.some(([option]) => option === chosen) ? chosen : '';
  const add = () => {
    onAdd(value);
    setChosen('');
  };
  return (
    <div className="form-row">
      <Select label={label} hideLabel value={value} onChange={({ target }) => setChosen(target.value)}>
        <option value="">{label}…</option>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </Select>
      <Button icon={Plus} aria-label={`Add ${noun}`} disabled={!value} onClick={add}>
        Add
      </Button>
    </div>
  );
}

import { type FormEvent, useId, useState } from 'react';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Select, TextField } from '../../ui/fields.tsx';
import { StateIcon } from '../canvas/state-icon.tsx';
import { addState, connect, unusedName } from '../draft/edits.ts';
import { KINDS, STATE_TYPES, type StateType } from '../draft/state-types.ts';
import { objectionTo } from '../inspector/controls.tsx';
import { useEditing } from './editing.ts';

export function AddState({ onClose }: { onClose(): void }) {
  const { draft, selection, change, select } = useEditing();
  const names = draft.states.map((state) => state.name);
  const form = useId();
  const [type, setType] = useState<StateType>('conversation');
  const [typed, setTyped] = useState('');
  const [after, setAfter] = useState(String(selection[1] ?? ''));
  const suggested = unusedName(KINDS[type].label, names);
  const name = typed.trim() || suggested;
  const error = objectionTo(name, names);

  function add(event: FormEvent) {
    event.preventDefault();
    change([...addState(name, type), ...((after && connect(draft, after, name)?.changes) || [])]);
    select(['states', name]);
    onClose();
  }

  return (
    <Dialog
      title="Add a state"
      unsaved={typed !== ''}
      onClose={onClose}
      footer={
        <Button type="submit" form={form} variant="primary" disabled={error !== undefined}>
          Add
        </Button>
      }
    >
      <form id={form} className="stack" onSubmit={add}>
        <div className="form-row">
          <TextField
            label="Name"
            placeholder={suggested}
            value={typed}
            error={error}
            onChange={({ target }) => setTyped(target.value)}
          />
          <Select label="Comes after" value={after} onChange={({ target }) => setAfter(target.value)}>
            <option value="">Nothing yet</option>
            {names.map((other) => (
              <option key={other} value={other}>
                {other}
              </option>
            ))}
          </Select>
        </div>
        <div className="type-choices" role="radiogroup" aria-label="Type">
          {STATE_TYPES.map((option) => (
            <label key={option}>
              <StateIcon type={option} />
              <strong>{KINDS[option].label}</strong>
              <span className="grow muted">{KINDS[option].purpose}</span>
              <input type="radio" name="type" checked={option === type} onChange={() => setType(option)} />
            </label>
          ))}
        </div>
      </form>
    </Dialog>
  );
}

import { Flag } from 'lucide-react';
import { asList } from '../../editing/edits.ts';
import { Button } from '../../ui/button.tsx';
import { Select } from '../../ui/fields.tsx';
import { toast } from '../../ui/toast.tsx';
import { textOf } from '../draft/draft.ts';
import { connect, renameState, retypeState } from '../draft/edits.ts';
import { describeGuards } from '../draft/graph.ts';
import { asStateType, KINDS, STATE_TYPES, type StateType, typeOf } from '../draft/state-types.ts';
import { useEditing } from '../editor/editing.ts';
import { Adder } from './adder.tsx';
import { Group, NameBox, StateAt, TextAt } from './controls.tsx';
import { OrderedList } from './ordered-list.tsx';
import { ProblemsAt } from './problems-at.tsx';
import { WORK_FORMS } from './state-work.tsx';

export function StateForm({ name }: { name: string }) {
  const { draft, read, change, select } = useEditing();
  const path = ['states', name];
  const names = draft.states.map((state) => state.name);
  const type = typeOf(read(path));
  const Work = WORK_FORMS[type];
  const rename = (wanted: string) => {
    change(renameState(draft, name, wanted));
    select(['states', wanted]);
  };
  const retype = (wanted: StateType) => {
    const changes = retypeState(draft, name, wanted);
    const lost = changes.flatMap((one) => ('remove' in one && read(one.path) !== undefined ? one.path.slice(-1) : []));
    if (lost.length > 0) toast(`Removed from this state: ${lost.join(', ')}. Ctrl+Z undoes that.`, 'warn');
    change(changes);
  };

  return (
    <>
      <ProblemsAt path={path} />
      <div className="form-row">
        <NameBox label="Name" name={name} taken={names} onRename={rename} />
        <Select label="Type" value={type} onChange={({ target }) => retype(asStateType(target.value))}>
          {STATE_TYPES.map((option) => (
            <option key={option} value={option}>
              {KINDS[option].label}
            </option>
          ))}
        </Select>
      </div>
      <Work path={path} />
      {KINDS[type].keys.includes('transitions') && <Transitions from={name} />}
      <Group title="Other ways out">
        {KINDS[type].keys.includes('timeout') && (
          <div className="form-row">
            <TextAt path={[...path, 'timeout', 'after']} label="Time out after" placeholder="Never" />
            <StateAt path={[...path, 'timeout', 'to']} label="Then go to" none="Nowhere" />
          </div>
        )}
        <StateAt path={[...path, 'on_error']} label="On error" none="Abandon the run" />
      </Group>
      <Group title="More">
        <TextAt path={[...path, 'description']} label="Description" />
        <TextAt
          path={[...path, 'clear']}
          label="Forget on entry"
          notation="words"
          mono
          hint="Keys, with commas between."
        />
        {name !== names[0] && (
          <Button icon={Flag} onClick={() => change([{ path, move_to: 0 }])}>
            Start the workflow here
          </Button>
        )}
      </Group>
    </>
  );
}

function Transitions({ from }: { from: string }) {
  const { draft, read, change, select } = useEditing();
  const path = ['states', from, 'transitions'];
  const add = (to: string) => {
    const made = connect(draft, from, to);
    if (!made) return;
    change(made.changes);
    select(made.path);
  };
  return (
    <Group title="Transitions">
      {asList(read(path)).length === 0 && <p className="small muted">With none, the run ends here.</p>}
      <OrderedList
        path={path}
        noun="transition"
        heading={(item) => (
          <button type="button" className="form-link grow" onClick={() => select(item)}>
            <strong className="truncate">{textOf(read([...item, 'to']))}</strong>
            <span className="truncate small muted">{describeGuards(read([...item, 'when'])) || 'No guards'}</span>
          </button>
        )}
      />
      <Adder noun="transition" label="Connect to" options={draft.states.map(({ name }) => [name, name])} onAdd={add} />
    </Group>
  );
}

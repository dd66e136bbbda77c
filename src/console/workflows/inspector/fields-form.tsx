import { Plus, Trash2 } from 'lucide-react';
import { useState } from 'react';
import type { Change } from '../../../yaml/edit.ts';
import { asList, type Path } from '../../editing/edits.ts';
import { Button } from '../../ui/button.tsx';
import { Checkbox, TextField } from '../../ui/fields.tsx';
import { keysOf, textOf } from '../draft/draft.ts';
import { putList, remove, removeField, renameField } from '../draft/edits.ts';
import { problemsUnder, severityOf, useEditing } from '../editor/editing.ts';
import { ChoiceAt, Group, NameBox, objectionTo, TextAt, useErrorAt } from './controls.tsx';

const TYPES = ['text', 'number', 'boolean', 'date', 'email', 'phone', 'choice'];
/** Keys that only one type of field takes. */
const OWN_KEYS = Object.entries({ pattern: 'text', min: 'number', max: 'number', options: 'choice' });

/** The workflow's fields. Given a state's `requires`, it also says which of them that state needs. */
export function FieldsForm({ requires }: { requires?: Path }) {
  const { read, change } = useEditing();
  const [opened, setOpened] = useState<string>();
  const fields = keysOf(read(['fields']));
  const required = requires ? asList(read(requires)).map(textOf) : [];
  const error = useErrorAt(requires ?? ['fields', '']);
  const require = (key: string, on: boolean): Change[] =>
    requires ? [putList(requires, on ? [...required, key] : required.filter((other) => other !== key))] : [];

  return (
    <Group title={requires ? 'Required fields' : 'Fields'}>
      {[...new Set([...fields, ...required])].map((key, index) => (
        <div className="field-line" key={index}>
          {requires && (
            <Checkbox
              label={<span className="visually-hidden">Require {key}</span>}
              checked={required.includes(key)}
              onChange={({ target }) => change(require(key, target.checked))}
            />
          )}
          <Field name={key} open={key === opened} onOpen={setOpened} />
        </div>
      ))}
      {error && <p className="small field-error">{error}</p>}
      <NewField
        taken={fields}
        onAdd={(key) => {
          change([{ path: ['fields', key], value: { type: 'text' } }, ...require(key, true)]);
          setOpened(key);
        }}
      />
    </Group>
  );
}

function Field({ name, open, onOpen }: { name: string; open: boolean; onOpen(name: string): void }) {
  const { draft, read, change, problems } = useEditing();
  const at = (key: string) => ['fields', name, key];
  const type = textOf(read(at('type'))) || 'text';
  const retype = (value: string) => [
    { path: at('type'), value: value || 'text' },
    ...OWN_KEYS.filter(([, owner]) => owner !== value).map(([key]) => remove(at(key))),
  ];
  const rename = (wanted: string) => {
    change(renameField(draft, name, wanted));
    onOpen(wanted);
  };
  return (
    <details
      className="form-item grow"
      open={open}
      data-problem={severityOf(problemsUnder(problems, ['fields', name]))}
    >
      <summary className="form-item-head">
        <code className="grow truncate">{name}</code>
        <span className="small muted">{type}</span>
      </summary>
      <div className="form-item-body">
        <div className="form-row">
          <NameBox label="Key" mono name={name} taken={keysOf(read(['fields']))} onRename={rename} />
          <ChoiceAt path={at('type')} label="Kind" options={TYPES} choose={retype} />
        </div>
        <TextAt path={at('ask')} label="Question" multiline />
        <TextAt path={at('description')} label="Notes for the model" />
        {type === 'text' && <TextAt path={at('pattern')} label="Pattern" mono hint="A regular expression." />}
        {type === 'choice' && (
          <TextAt path={at('options')} label="Options" notation="lines" multiline hint="One a line." />
        )}
        {type === 'number' && (
          <div className="form-row">
            <TextAt path={at('min')} label="At least" notation="value" />
            <TextAt path={at('max')} label="At most" notation="value" />
          </div>
        )}
        <Button small variant="danger" icon={Trash2} onClick={() => change(removeField(draft, name))}>
          Delete field
        </Button>
      </div>
    </details>
  );
}

function NewField({ taken, onAdd }: { taken: string[]; onAdd(key: string): void }) {
  const [typed, setTyped] = useState('');
  const key = typed.trim().replace(/[\s-]+/g, '_');
  const isKey = /^[A-Za-z]\w{0,63}$/.test(key);
  const error = objectionTo(key, taken) ?? (isKey ? undefined : 'Begin with a letter, then letters, digits and "_".');
  return (
    <form
      className="form-row"
      onSubmit={(event) => {
        event.preventDefault();
        onAdd(key);
        setTyped('');
      }}
    >
      <TextField
        label="New field"
        hideLabel
        placeholder="New field…"
        value={typed}
        error={typed ? error : undefined}
        onChange={({ target }) => setTyped(target.value)}
      />
      <Button type="submit" icon={Plus} aria-label="Add field" disabled={error !== undefined}>
        Add
      </Button>
    </form>
  );
}

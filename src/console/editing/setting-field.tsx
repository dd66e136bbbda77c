import type { ComponentType } from 'react';
import { Checkbox, Select, TextArea, TextField } from '../ui/fields.tsx';
import { useOpenDraft, useProblemAt } from './draft.ts';
import { asList, type Path } from './edits.ts';
import { type FieldProps, SecretField } from './secret-field.tsx';
import type { Setting } from './setting.ts';

/** Text that is not yet a value of its kind is sent as it is, for the gateway to refuse or to fill in. */
function readJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

const AS_TEXT: Partial<Record<Setting['kind'], { show(value: unknown): string; read(text: string): unknown }>> = {
  number: { show: String, read: (text) => (Number.isFinite(Number(text)) ? Number(text) : text) },
  texts: {
    show: (value) => asList(value).join('\n'),
    read: (text) => text.split('\n').flatMap((line) => line.trim() || []),
  },
  json: { show: (value) => JSON.stringify(value, null, 2), read: readJson },
  'long text': { show: String, read: (text) => text },
};
const PLAIN = { show: String, read: (text: string) => text.trim() };

/** One setting that holds no others. Left empty, its key is left out. */
export function SettingField({ setting, path }: { setting: Setting; path: Path }) {
  const draft = useOpenDraft();
  const props = { setting, path, error: useProblemAt(path) };
  if (setting.kind === 'secret') return <SecretField {...props} />;
  // A reference can stand for a value of any kind, and only text can show it.
  const isText = draft.typedAt(path) !== undefined || String(draft.at(path)).includes('${');
  const Field = (!isText && CHOSEN[setting.kind]) || Typed;
  return <Field {...props} />;
}

const CHOSEN: Partial<Record<Setting['kind'], ComponentType<FieldProps>>> = {
  flag: Flag,
  choice: Choice,
  choices: Choices,
};

function Flag({ setting: { label, help, required, default: usual }, path, error }: FieldProps) {
  const draft = useOpenDraft();
  const set = (on: boolean) => draft.set(path, on === (usual ?? false) && !required ? undefined : on);
  return (
    <div className="field">
      <Checkbox
        label={label}
        checked={String(draft.at(path) ?? usual) === 'true'}
        onChange={({ target }) => set(target.checked)}
      />
      <Note error={error} help={help} />
    </div>
  );
}

function Choice({ setting, path, error }: FieldProps) {
  const draft = useOpenDraft();
  const { label, help, required, placeholder = 'Not set', options = [] } = setting;
  const value = draft.at(path);
  const optionFor = (text: string) => options.find((option) => String(option) === text);
  return (
    <Select
      {...{ label, error, required }}
      hint={help}
      value={String(value ?? '')}
      onChange={({ target }) => draft.set(path, optionFor(target.value))}
    >
      <option value="">{setting.default === undefined ? placeholder : `Default: ${setting.default}`}</option>
      {[...new Set([...options, ...asList(value)].map(String))].map((option) => (
        <option key={option}>{option}</option>
      ))}
    </Select>
  );
}

function Choices({ setting: { label, help, options = [], default: usual }, path, error }: FieldProps) {
  const draft = useOpenDraft();
  const chosen = asList(draft.at(path) ?? usual);
  const set = (option: unknown, on: boolean) =>
    draft.set(path, on ? [...chosen, option] : chosen.filter((other) => other !== option));
  return (
    <fieldset className="plain field whole">
      <legend>{label}</legend>
      <div className="choices">
        {options.map((option) => (
          <Checkbox
            key={String(option)}
            label={String(option)}
            checked={chosen.includes(option)}
            onChange={({ target }) => set(option, target.checked)}
          />
        ))}
      </div>
      <Note error={error} help={help} />
    </fieldset>
  );
}

function Typed({ setting, path, error }: FieldProps) {
  const draft = useOpenDraft();
  const { kind, label, help, required } = setting;
  const value = draft.at(path) ?? undefined;
  const { show, read } = AS_TEXT[kind] ?? PLAIN;
  const text = {
    label,
    error,
    required,
    hint: help,
    placeholder: setting.placeholder ?? (setting.default === undefined ? undefined : show(setting.default)),
    value: draft.typedAt(path) ?? (value === undefined ? '' : show(value)),
    onChange: ({ target }: { target: { value: string } }) =>
      draft.set(path, target.value.trim() ? read(target.value) : undefined, target.value),
  };
  if (kind === 'long text') return <TextArea {...text} className="whole" rows={7} />;
  if (kind === 'texts') return <TextArea {...text} hint={`${help ?? ''} One a line.`} spellCheck={false} />;
  if (kind === 'json') return <TextArea {...text} hint={`${help ?? ''} As JSON.`} mono spellCheck={false} />;
  return <TextField {...text} autoComplete="off" spellCheck={false} />;
}

export function Note({ error, help }: { error?: string; help?: string }) {
  if (!error) return help && <div className="small muted">{help}</div>;
  return (
    <div className="small field-error" role="alert">
      {error}
    </div>
  );
}

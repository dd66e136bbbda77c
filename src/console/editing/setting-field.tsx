import { Button } from '../ui/button.tsx';
import { Checkbox, Select, TextArea, TextField } from '../ui/fields.tsx';
import { useOpenDraft, useProblemAt } from './draft.ts';
import { asList, HIDDEN, type Path } from './edits.ts';
import type { Setting } from './setting.ts';

const REFERENCE = /^\$\{[^}]+\}$/;

interface Props {
  setting: Setting;
  path: Path;
}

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
export function SettingField({ setting, path }: Props) {
  const draft = useOpenDraft();
  const error = useProblemAt(path);
  const value = draft.at(path) ?? undefined;
  const { kind, label, help, required, options = [] } = setting;
  const common = { label, hint: help, error, required };
  // A reference can stand for a value of any kind, and only text can show it.
  const isText = draft.typedAt(path) !== undefined || String(value).includes('${');

  if (kind === 'secret') return <SecretField setting={setting} path={path} error={error} />;
  if (kind === 'flag' && !isText) {
    return (
      <div className="field">
        <Checkbox
          label={label}
          checked={String(value ?? setting.default) === 'true'}
          onChange={({ target: { checked } }) =>
            draft.set(path, checked === (setting.default ?? false) && !required ? undefined : checked)
          }
        />
        <Note error={error} help={help} />
      </div>
    );
  }
  if (kind === 'choice' && !isText) {
    return (
      <Select
        {...common}
        value={String(value ?? '')}
        onChange={({ target }) =>
          draft.set(
            path,
            options.find((option) => String(option) === target.value),
          )
        }
      >
        <option value="">
          {setting.default === undefined ? (setting.placeholder ?? 'Not set') : `Default: ${setting.default}`}
        </option>
        {[...new Set([...options, ...asList(value)].map(String))].map((option) => (
          <option key={option}>{option}</option>
        ))}
      </Select>
    );
  }
  if (kind === 'choices' && !isText) {
    const chosen = asList(value ?? setting.default);
    return (
      <fieldset className="plain field whole">
        <legend>{label}</legend>
        <div className="choices">
          {options.map((option) => (
            <Checkbox
              key={String(option)}
              label={String(option)}
              checked={chosen.includes(option)}
              onChange={({ target }) =>
                draft.set(path, target.checked ? [...chosen, option] : chosen.filter((other) => other !== option))
              }
            />
          ))}
        </div>
        <Note error={error} help={help} />
      </fieldset>
    );
  }

  const { show, read } = AS_TEXT[kind] ?? PLAIN;
  const text = {
    ...common,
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
  if (error)
    return (
      <div className="small field-error" role="alert">
        {error}
      </div>
    );
  return help && <div className="small muted">{help}</div>;
}

/** Never shows what is kept. Left empty, it stays as it is. */
function SecretField({ setting: { label, help, required, placeholder }, path, error }: Props & { error?: string }) {
  const draft = useOpenDraft();
  const typed = draft.typedAt(path) ?? '';
  const kept = typed ? '' : String(draft.at(path) ?? '');
  const where = kept === HIDDEN || kept.startsWith('${secret:') ? 'Saved' : `From ${kept}`;

  function type(text: string) {
    if (!text.trim()) draft.revert(path);
    else if (REFERENCE.test(text.trim())) draft.set(path, text.trim(), text);
    else draft.edit({ change: { path, secret: text }, typed: text });
  }

  return (
    <div className="secret">
      <TextField
        {...{ label, error, required }}
        hint={help ?? 'What you type is stored encrypted, and never shown again.'}
        type="password"
        autoComplete="new-password"
        placeholder={kept ? `${where}. Type to replace it.` : placeholder}
        value={typed}
        onChange={({ target }) => type(target.value)}
      />
      {kept && !draft.readOnly && (
        <Button variant="ghost" small aria-label={`Clear ${label}`} onClick={() => draft.set(path, undefined)}>
          Clear
        </Button>
      )}
    </div>
  );
}

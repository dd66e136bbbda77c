import { Button } from '../ui/button.tsx';
import { TextField } from '../ui/fields.tsx';
import { useOpenDraft } from './draft.ts';
import { HIDDEN, type Path } from './edits.ts';
import type { Setting } from './setting.ts';

const REFERENCE = /^\$\{[^}]+\}$/;

export interface FieldProps {
  setting: Setting;
  path: Path;
  error: string | undefined;
}

/** Never shows what is kept. Left empty, it stays as it is. */
export function SecretField({ setting: { label, help, required, placeholder }, path, error }: FieldProps) {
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

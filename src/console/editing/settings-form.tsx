import { Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from '../ui/button.tsx';
import { Markdown } from '../ui/markdown.tsx';
import { useOpenDraft, useProblemAt } from './draft.ts';
import { asList, type Path, samePath, startsWith } from './edits.ts';
import type { Setting } from './setting.ts';
import { Note, SettingField } from './setting-field.tsx';

/** The fields for a mapping of the config: the one form that every plugin's settings go through. */
export function SettingsForm({ settings, path }: { settings: readonly Setting[]; path: Path }) {
  return (
    <div className="settings-grid">
      {settings.map((setting) => {
        const Field = setting.kind === 'group' ? Group : setting.kind === 'groups' ? Groups : SettingField;
        return <Field key={[...path, setting.key].join('.')} setting={setting} path={[...path, setting.key]} />;
      })}
    </div>
  );
}

interface DisclosureProps {
  title: string;
  startsOpen?: boolean;
  /** It opens when a problem turns up at or below one of these. */
  paths: Path[];
  children: ReactNode;
}

export function Disclosure({ title, startsOpen = false, paths, children }: DisclosureProps) {
  const [open, setOpen] = useState(startsOpen);
  const hasProblem = useOpenDraft().problems.some(({ path = [] }) => paths.some((own) => startsWith(path, own)));
  return (
    <details
      className="disclosure whole"
      open={open || hasProblem}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary>{title}</summary>
      <div className="stack">{children}</div>
    </details>
  );
}

function Group({ setting, path }: { setting: Setting; path: Path }) {
  const draft = useOpenDraft();
  const error = useProblemAt(path, samePath);
  const isSet = draft.at(path) !== undefined;
  return (
    <Disclosure title={setting.label} startsOpen={setting.required || isSet} paths={[path]}>
      <Note error={error} help={setting.help} />
      <SettingsForm settings={setting.settings ?? []} path={path} />
      {isSet && !setting.required && (
        <div>
          <Button small onClick={() => draft.set(path, undefined)}>
            Clear all of these
          </Button>
        </div>
      )}
    </Disclosure>
  );
}

function Groups({ setting: { label, help, settings = [] }, path }: { setting: Setting; path: Path }) {
  const draft = useOpenDraft();
  const error = useProblemAt(path, samePath);
  const items = asList(draft.at(path)).map((_, index) => [...path, index]);
  return (
    <fieldset className="plain stack tight whole">
      <legend>{label}</legend>
      <Note error={error} help={help} />
      {items.map((item, index) => (
        <div key={item.join('.')} className="list-item">
          <SettingsForm settings={settings} path={item} />
          <Button
            variant="ghost"
            small
            icon={Trash2}
            aria-label={`Remove ${label} ${index + 1}`}
            onClick={() => draft.set(item, undefined)}
          />
        </div>
      ))}
      <div>
        <Button small icon={Plus} aria-label={`Add to ${label}`} onClick={() => draft.set([...path, items.length], {})}>
          Add
        </Button>
      </div>
    </fieldset>
  );
}

export function SetupDocs({ text, open }: { text: string | null; open?: boolean }) {
  return (
    text && (
      <details className="disclosure" open={open}>
        <summary>How to set it up</summary>
        <Markdown text={text} />
      </details>
    )
  );
}

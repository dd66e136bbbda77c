import { Checkbox } from '../ui/fields.tsx';
import type { Tool } from './answers.ts';
import { DraftContext, standingIn, useOpenDraft } from './draft.ts';
import { asMapping } from './edits.ts';
import { inherited } from './inherited.ts';
import { type Setting, settingsOf } from './setting.ts';
import { Disclosure, SettingsForm } from './settings-form.tsx';

const GRANT: Setting[] = [
  { key: 'confirm', kind: 'flag', label: 'Ask the person before each call' },
  { key: 'workflow_only', kind: 'flag', label: 'Only in workflow states that add it' },
];

/** Which of these tools an assistant has, and its settings for each. */
export function ToolGrants({ assistant, tools }: { assistant: string; tools: Omit<Tool, 'plugin'>[] }) {
  const outer = useOpenDraft();
  const path = ['assistants', assistant, 'tools'];
  const { from = assistant, value } = inherited(outer.at(['assistants']), assistant, 'tools') ?? {};
  const granted = Array.isArray(value) ? Object.fromEntries(value.map((name) => [name, {}])) : asMapping(value);
  // Settings can be written only into a mapping of the assistant's own.
  const draft = Array.isArray(value) || from !== assistant ? standingIn(outer, path, granted) : outer;

  function grant(name: string, wanted: boolean) {
    if (!Array.isArray(value)) draft.set([...path, name], wanted ? {} : undefined);
    else outer.set(path, wanted ? [...value, name] : value.filter((other) => other !== name));
  }

  return (
    <DraftContext value={draft}>
      {from !== assistant && (
        <p className="small muted">Inherited from {from}. A change here gives it a list of its own.</p>
      )}
      <ul className="options">
        {tools.map(({ name, description, config_schema }) => (
          <li key={name}>
            <Checkbox
              label={<span className="mono">{name}</span>}
              checked={Object.hasOwn(granted, name)}
              onChange={({ target }) => grant(name, target.checked)}
            />
            <p className="small muted truncate" title={description}>
              {description}
            </p>
            {Object.hasOwn(granted, name) && (
              <Disclosure title="Settings" paths={[[...path, name]]}>
                <SettingsForm settings={settingsOf(config_schema)} path={[...path, name]} />
                <SettingsForm settings={GRANT} path={[...path, name]} />
              </Disclosure>
            )}
          </li>
        ))}
      </ul>
    </DraftContext>
  );
}

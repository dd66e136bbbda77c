import { useState } from 'react';
import { Link } from 'wouter';
import { type ConfigFile, type Manifest, useTools } from '../../editing/answers.ts';
import { useDraft, useOpenDraft } from '../../editing/draft.ts';
import { DraftDialog } from '../../editing/draft-dialog.tsx';
import { asMapping } from '../../editing/edits.ts';
import { settingsOf } from '../../editing/setting.ts';
import { SettingsForm, SetupDocs } from '../../editing/settings-form.tsx';
import { ToolGrants } from '../../editing/tool-grants.tsx';
import { Button } from '../../ui/button.tsx';
import { Checkbox, Select } from '../../ui/fields.tsx';

const SETTINGS = { href: '/settings', children: 'Settings' };
/** Where the settings are of plugins that are set up once for each use. */
const ELSEWHERE = new Map([
  ['channel', { href: '/assistants', children: 'Assistants' }],
  ['llm', SETTINGS],
  ['embedding', SETTINGS],
]);

interface Props {
  config: ConfigFile;
  manifest: Manifest;
  state: string | undefined;
  onClose(): void;
}

export function PluginDialog({ config, manifest, state, onClose }: Props) {
  const draft = useDraft(config);
  const [scope, setScope] = useState('');
  const [section, id = ''] = scope.split(':');
  const scopes = (key: string, label: string) =>
    Object.keys(asMapping(config.written[key])).map((each) => (
      <option key={each} value={`${key}:${each}`}>
        {label} {each}
      </option>
    ));
  const above = (
    <>
      <p className="muted">{manifest.description}</p>
      {manifest.type === 'tool' && manifest.usable && (
        <Select label="Settings for" value={scope} onChange={({ target }) => setScope(target.value)}>
          <option value="">The whole deployment</option>
          {scopes('projects', 'Project')}
          {scopes('assistants', 'Assistant')}
        </Select>
      )}
    </>
  );
  return (
    <DraftDialog title={manifest.name} {...{ draft, above, onClose }} below={<SetupDocs text={manifest.setup_docs} />}>
      {section === 'projects' && <ForProject manifest={manifest} project={id} />}
      {section === 'assistants' && <ForAssistant key={id} manifest={manifest} assistant={id} />}
      {!section && <ForDeployment manifest={manifest} state={state} />}
    </DraftDialog>
  );
}

function ForDeployment({ manifest: { name, type, config_schema }, state }: Pick<Props, 'manifest' | 'state'>) {
  const draft = useOpenDraft();
  const path = ['plugins', name];
  const elsewhere = ELSEWHERE.get(type);
  // A service may stay idle until the config names it.
  const waitsToBeNamed = state === 'idle' && !elsewhere && draft.at(path) === undefined;
  const isOn = draft.at([...path, 'enabled']) ?? (state !== 'disabled' && !waitsToBeNamed);
  return (
    <>
      <Checkbox
        label="Turned on"
        checked={String(isOn) !== 'false'}
        onChange={({ target }) => draft.set([...path, 'enabled'], target.checked)}
      />
      {elsewhere ? (
        <p>
          Its settings are under <Link {...elsewhere} />.
        </p>
      ) : (
        <SettingsForm settings={settingsOf(config_schema)} path={path} />
      )}
    </>
  );
}

function ForProject({ manifest, project }: { manifest: Manifest; project: string }) {
  const draft = useOpenDraft();
  const path = ['projects', project, 'plugins', manifest.name];
  const settings = settingsOf(manifest.config_schema);
  if (settings.length === 0) return <p className="muted">This plugin has no settings for a project.</p>;
  return (
    <>
      <p className="muted">
        Once anything is set here, the project uses none of the deployment's settings for this plugin.
      </p>
      <SettingsForm settings={settings} path={path} />
      {draft.at(path) !== undefined && (
        <div>
          <Button small onClick={() => draft.set(path, undefined)}>
            Use the deployment's settings
          </Button>
        </div>
      )}
    </>
  );
}

function ForAssistant({ manifest, assistant }: { manifest: Manifest; assistant: string }) {
  const tools = useTools().data?.tools ?? [];
  return <ToolGrants assistant={assistant} tools={tools.filter(({ plugin }) => plugin === manifest.name)} />;
}

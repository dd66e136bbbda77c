import { useId, useState } from 'react';
import type { Manifest } from '../../editing/answers.ts';
import { useDraft } from '../../editing/draft.ts';
import { DraftDialog } from '../../editing/draft-dialog.tsx';
import { faultOfId, freeId } from '../../editing/new-id.ts';
import { type Setting, settingsOf } from '../../editing/setting.ts';
import { SettingsForm, SetupDocs } from '../../editing/settings-form.tsx';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Select, TextField } from '../../ui/fields.tsx';
import { adding, type Provider, removing, type Setup, writtenIds } from './setup.ts';

const OWN_DEFAULT = "Left out: the plugin's own, if it has one.";
const OAUTH: Setting = {
  key: 'oauth',
  kind: 'group',
  label: 'Sign-in with an account (OAuth)',
  help: "An account is tried first, and an API key is then the fallback. Check that the vendor's terms allow this use.",
  settings: [
    { key: 'client_id', kind: 'text', label: 'Client ID', required: true, help: 'Switchboard ships none.' },
    { key: 'client_secret', kind: 'secret', label: 'Client secret', help: 'Only if your client has one.' },
    { key: 'authorize_url', kind: 'text', label: 'Authorize URL', help: OWN_DEFAULT },
    { key: 'token_url', kind: 'text', label: 'Token URL', help: OWN_DEFAULT },
    { key: 'redirect_uri', kind: 'text', label: 'Redirect URI', help: OWN_DEFAULT },
    { key: 'base_url', kind: 'text', label: 'Address for signed-in requests', help: OWN_DEFAULT },
  ],
};

interface Props {
  setup: Setup;
  provider: Provider;
  /** It is the first step of connecting an account, and so asks for the OAuth client. */
  toConnect: boolean;
  onSaved(): void;
  onClose(): void;
}

export function ProviderDialog({ setup, provider, toConnect, onSaved, onClose }: Props) {
  const { id, manifest, account } = provider;
  const draft = useDraft(setup.config);
  const path = ['providers', id];
  const isWritten = writtenIds(setup).includes(id);
  const signsIn = toConnect || draft.at([...path, 'oauth']) !== undefined;
  const offered = settingsOf(setup.models.providers.find((running) => running.id === id)?.config_schema);
  const own = settingsOf(manifest.config_schema)
    .map((setting) => offered.find(({ key }) => key === setting.key) ?? setting)
    .map((setting) => (signsIn && setting.key === 'api_key' ? { ...setting, required: false } : setting));
  const usual = manifest.provider?.offers_oauth ? [...own, OAUTH] : own;
  const settings = toConnect ? [{ ...OAUTH, required: true }, ...own] : usual;
  const first = [...adding(setup, provider), ...(toConnect ? [{ path: [...path, 'oauth'], value: {} }] : [])];

  return (
    <DraftDialog
      title={toConnect ? `Connect ${id}` : id}
      {...{ draft, onSaved, onClose }}
      first={account && !toConnect && !draft.dirty ? [] : first}
      removal={isWritten && !toConnect ? removing(setup, id) : undefined}
      saveLabel={toConnect ? 'Save and continue' : account ? 'Save' : 'Save and enable'}
      below={<SetupDocs text={manifest.setup_docs} open={settings.length === 0} />}
    >
      {account?.has_api_key && !isWritten && (
        <p className="muted">
          Its key comes from the environment. Saving puts the provider in the file, so give the key here too: as itself,
          or as a reference such as <code>{`\${NAME}`}</code>.
        </p>
      )}
      <SettingsForm settings={settings} path={path} />
    </DraftDialog>
  );
}

interface AnotherProps {
  plugins: Manifest[];
  taken: string[];
  onNamed(provider: Provider): void;
  onClose(): void;
}

/** For a second provider of one plugin, or one with an id of the admin's choosing. */
export function AnotherProvider({ plugins, taken, onNamed, onClose }: AnotherProps) {
  const formId = useId();
  const [manifest, setManifest] = useState(plugins[0]);
  const [typed, setTyped] = useState<string>();
  const id = typed ?? freeId(manifest?.name ?? '', taken);
  const fault = faultOfId(id, taken);
  const next = (
    <Button type="submit" form={formId} variant="primary" disabled={Boolean(fault)}>
      Continue
    </Button>
  );
  return (
    <Dialog title="Add a provider" unsaved={Boolean(typed)} onClose={onClose} footer={next}>
      <form
        id={formId}
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          if (manifest) onNamed({ id, manifest });
        }}
      >
        <Select
          label="Plugin"
          hint={manifest?.description}
          onChange={({ target }) => setManifest(plugins[target.selectedIndex])}
        >
          {plugins.map(({ name }) => (
            <option key={name}>{name}</option>
          ))}
        </Select>
        <TextField
          label="ID"
          hint={`Its models are then called ${id}:<model>.`}
          error={fault}
          value={id}
          onChange={({ target }) => setTyped(target.value)}
        />
      </form>
    </Dialog>
  );
}

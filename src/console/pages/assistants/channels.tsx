import { Plus, Settings2 } from 'lucide-react';
import { useState } from 'react';
import { useChannels } from '../../api/operating.ts';
import { type Assistant, type ConfigFile, type Manifest, useManifests } from '../../editing/answers.ts';
import { useDraft } from '../../editing/draft.ts';
import { DraftDialog } from '../../editing/draft-dialog.tsx';
import { type Setting, settingsOf } from '../../editing/setting.ts';
import { SettingsForm, SetupDocs } from '../../editing/settings-form.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { sentenceCase } from '../../ui/format.ts';
import { Loaded } from '../../ui/states.tsx';
import { ChannelStatus } from '../channel-status.tsx';

const TYPES = ['messaging', 'email', 'voice'];

/** A row for each type of channel, since an assistant has at most one of each. */
export function Channels({ config, assistant }: { config: ConfigFile; assistant: Assistant }) {
  const manifests = useManifests(assistant.id);
  const health = useChannels().data?.channels ?? [];
  const [open, setOpen] = useState<{ manifest: Manifest; isNew: boolean }>();

  function row(type: string, plugins: Manifest[]) {
    const own = plugins.find(({ name }) => assistant.channels.includes(name));
    const state = health.find((each) => each.assistant === assistant.id && each.channel === own?.name);
    return (
      <li key={type} className="entry" aria-label={sentenceCase(type)}>
        <div className="grow">
          <div className="row">
            <strong>{sentenceCase(type)}</strong>
            <span className={own ? undefined : 'muted'}>{own?.name ?? 'Not set up'}</span>
            {state && <ChannelStatus status={state.status} />}
          </div>
          {state?.detail && <p className="small muted">{state.detail}</p>}
        </div>
        {own ? (
          <Button small icon={Settings2} onClick={() => setOpen({ manifest: own, isNew: false })}>
            {config.read_only ? 'View' : 'Edit'}
          </Button>
        ) : (
          !config.read_only &&
          plugins.map((manifest) => (
            <Button
              key={manifest.name}
              small
              icon={Plus}
              aria-label={`Add ${manifest.name}`}
              onClick={() => setOpen({ manifest, isNew: true })}
            >
              {manifest.name}
            </Button>
          ))
        )}
      </li>
    );
  }

  return (
    <Card title="Channels" flush>
      <Loaded query={manifests}>
        {({ manifests }) => (
          <ul className="entries">
            {TYPES.map((type) =>
              row(
                type,
                manifests.filter(({ channel, usable }) => usable && channel?.type === type),
              ),
            )}
          </ul>
        )}
      </Loaded>
      {open && <ChannelDialog {...{ config, assistant, ...open }} onClose={() => setOpen(undefined)} />}
    </Card>
  );
}

interface DialogProps {
  config: ConfigFile;
  assistant: Assistant;
  manifest: Manifest;
  isNew: boolean;
  onClose(): void;
}

function ChannelDialog({ config, assistant, manifest, isNew, onClose }: DialogProps) {
  const draft = useDraft(config);
  const path = ['assistants', assistant.id, 'channels', manifest.name];
  const membersOnly = manifest.channel?.members_only;
  const allow: Setting = {
    key: 'allow',
    kind: 'texts',
    label: 'Who may write',
    required: !membersOnly,
    help: membersOnly
      ? 'Left empty: every member of the workspace.'
      : 'Addresses or ids, with * for any part, or "everyone".',
  };
  const settings = [...settingsOf(manifest.config_schema), allow];
  const isGroup = ({ kind }: Setting) => Number(kind.startsWith('group'));
  return (
    <DraftDialog
      title={`${assistant.name} on ${manifest.name}`}
      draft={draft}
      first={isNew && !draft.dirty ? [{ path, value: {} }] : []}
      removal={isNew ? undefined : [{ path, remove: true }]}
      above={
        <>
          <p className="muted">{manifest.description}</p>
          <SetupDocs text={manifest.setup_docs} />
        </>
      }
      onClose={onClose}
    >
      <SettingsForm settings={settings.toSorted((a, b) => isGroup(a) - isGroup(b))} path={path} />
    </DraftDialog>
  );
}

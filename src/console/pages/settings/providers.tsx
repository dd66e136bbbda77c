import { Plus, Settings2 } from 'lucide-react';
import { useState } from 'react';
import { api, path } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { freeId } from '../../editing/new-id.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { ConnectWizard } from './connect-wizard.tsx';
import { ModelTable, useTierChoice } from './model-table.tsx';
import { AnotherProvider, ProviderDialog } from './provider-dialog.tsx';
import { type Account, type Provider, type Setup, writtenIds } from './setup.ts';

type Step = { step: 'name' } | { step: 'settings' | 'client' | 'connect'; provider: Provider };

export function Providers({ setup }: { setup: Setup }) {
  const { config, accounts } = setup;
  const [open, setOpen] = useState<Step>();
  const choice = useTierChoice(setup);
  const close = () => setOpen(undefined);

  const plugins = setup.manifests.filter(({ type, usable }) => usable && (type === 'llm' || type === 'embedding'));
  const taken = [...accounts.map(({ id }) => id), ...writtenIds(setup)];
  const enabled = accounts.flatMap((account) =>
    plugins.filter(({ name }) => name === account.plugin).map((manifest) => ({ id: account.id, manifest, account })),
  );
  const available = plugins
    .filter(({ name }) => !accounts.some(({ plugin }) => plugin === name))
    .map((manifest) => ({ id: freeId(manifest.name, taken), manifest }));

  const another = !config.read_only && (
    <Button small icon={Plus} onClick={() => setOpen({ step: 'name' })}>
      Add another
    </Button>
  );
  return (
    <Card title="Providers" actions={another} flush>
      <ul className="entries">
        {[...enabled, ...available].map((provider) => (
          <li key={provider.id} aria-label={provider.id}>
            <ProviderRow setup={setup} provider={provider} onOpen={setOpen} />
            <ModelTable setup={setup} providerId={provider.id} choice={choice} />
          </li>
        ))}
      </ul>
      {open?.step === 'name' && (
        <AnotherProvider
          plugins={plugins}
          taken={taken}
          onClose={close}
          onNamed={(provider) => setOpen({ step: 'settings', provider })}
        />
      )}
      {(open?.step === 'settings' || open?.step === 'client') && (
        <ProviderDialog
          setup={setup}
          provider={open.provider}
          toConnect={open.step === 'client'}
          onSaved={() => setOpen(open.step === 'client' ? { ...open, step: 'connect' } : undefined)}
          onClose={close}
        />
      )}
      {open?.step === 'connect' && <ConnectWizard providerId={open.provider.id} onClose={close} />}
    </Card>
  );
}

function ProviderRow({ setup, provider, onOpen }: { setup: Setup; provider: Provider; onOpen(step: Step): void }) {
  const { id, manifest, account } = provider;
  const readOnly = setup.config.read_only;
  const disconnect = useAction(() => api(path`/providers/${id}/logout`, { method: 'POST' }), { done: 'Disconnected' });
  // An account is kept in the store, so it can be connected even where the config cannot be written.
  const hasSignIn = typeof account?.signed_in === 'boolean';
  const canConnect = hasSignIn || (manifest.provider?.offers_oauth && !readOnly);

  return (
    <div className="entry">
      <div className="grow">
        <div className="row">
          <strong>{id}</strong>
          {id !== manifest.name && <span className="muted">{manifest.name}</span>}
          {account && <Standing account={account} isWritten={writtenIds(setup).includes(id)} />}
        </div>
        <p className="small muted">{manifest.description}</p>
        {account?.detail && <p className="small field-error">{account.detail}</p>}
      </div>
      <div className="row">
        {account?.signed_in ? (
          <Button small busy={disconnect.isPending} onClick={() => disconnect.mutate()}>
            Disconnect
          </Button>
        ) : (
          canConnect && (
            <Button small onClick={() => onOpen({ step: hasSignIn ? 'connect' : 'client', provider })}>
              Connect
            </Button>
          )
        )}
        <Button small icon={Settings2} onClick={() => onOpen({ step: 'settings', provider })}>
          {readOnly ? 'View' : account ? 'Edit' : 'Set up'}
        </Button>
      </div>
    </div>
  );
}

function Standing({ account, isWritten }: { account: Account; isWritten: boolean }) {
  if (account.signed_in) {
    return (
      <>
        <Badge tone="good">{account.account ? `Connected as ${account.account}` : 'Connected'}</Badge>
        {account.has_api_key && <Badge>Key as fallback</Badge>}
      </>
    );
  }
  if (account.signed_in === false && !account.has_api_key) return <Badge tone="warn">Not connected</Badge>;
  return (
    <>
      <Badge tone="good">Enabled</Badge>
      {!isWritten && <Badge>{account.has_api_key ? 'Key from the environment' : 'Needs no key'}</Badge>}
    </>
  );
}

import { ExternalLink } from 'lucide-react';
import { useEffect, useState } from 'react';
import type { loginAnswer } from '../../../http/routes/providers.ts';
import { type Answer, api, path } from '../../api/client.ts';
import { useAction, useApi } from '../../api/queries.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { TextArea } from '../../ui/fields.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Loading } from '../../ui/states.tsx';
import { toast } from '../../ui/toast.tsx';
import type { Account } from './setup.ts';

export function ConnectWizard({ providerId, onClose }: { providerId: string; onClose(): void }) {
  const route = path`/providers/${providerId}`;
  const [pasted, setPasted] = useState('');
  const begin = useAction(() => api<Answer<typeof loginAnswer>>(`${route}/login`, { method: 'POST' }), {
    showsError: true,
  });
  const complete = useAction(() => api(`${route}/login/complete`, { body: { url: pasted.trim() } }), {
    showsError: true,
  });
  const login = begin.data;
  // Where nothing is pasted, the provider learns of the consent by itself.
  const signedIn = useApi<Account>(route, { refreshMs: login?.paste === false ? 2000 : undefined }).data?.signed_in;

  useEffect(() => begin.mutate(), [begin.mutate]);
  useEffect(() => {
    if (!signedIn || !login) return;
    toast(`${providerId} is connected`);
    onClose();
  }, [signedIn, login, providerId, onClose]);

  function startAgain() {
    setPasted('');
    complete.reset();
    begin.mutate();
  }

  const footer = (
    <>
      {(begin.error || complete.error) && <Button onClick={startAgain}>Start again</Button>}
      <Button onClick={onClose}>Cancel</Button>
      {login?.paste && (
        <Button variant="primary" disabled={!pasted.trim()} busy={complete.isPending} onClick={() => complete.mutate()}>
          Finish
        </Button>
      )}
    </>
  );
  return (
    <Dialog title={`Connect ${providerId}`} unsaved={pasted !== ''} onClose={onClose} footer={footer}>
      {begin.error && <Notice tone="bad">{begin.error.message}</Notice>}
      {begin.isPending && <Loading />}
      {login && (
        <ol className="wizard-steps">
          {/^https?:\/\//.test(login.url ?? '') && (
            <li>
              <p>Sign in and give your consent.</p>
              <a className="button" href={login.url ?? ''} target="_blank" rel="noreferrer">
                <ExternalLink />
                Open the sign-in page
              </a>
            </li>
          )}
          {login.paste ? (
            <>
              <li>
                That tab ends on a page that cannot be reached, as it should. Copy its whole address from the address
                bar.
              </li>
              <li>
                <TextArea
                  label="Paste the address"
                  mono
                  placeholder="http://localhost…?code=…"
                  hint={
                    login.expires_at &&
                    `This works until ${new Date(login.expires_at).toLocaleTimeString([], { timeStyle: 'short' })}.`
                  }
                  error={complete.error?.message}
                  value={pasted}
                  onChange={({ target }) => setPasted(target.value)}
                />
              </li>
            </>
          ) : (
            <li>This closes by itself once the provider has the account.</li>
          )}
        </ol>
      )}
    </Dialog>
  );
}

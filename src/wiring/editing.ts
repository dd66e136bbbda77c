import { ConfigEditor, type EditorParts } from '../config/editor.ts';
import { loadConfig } from '../config/load.ts';
import { Reloader } from '../config/reloader.ts';
import { forgetSignIn } from '../store/credentials/provider-tokens.ts';
import { deleteSecret, setSecret, unsealSecrets } from '../store/credentials/secrets.ts';
import type { Foundation } from './foundation.ts';
import type { GatewayOptions } from './options.ts';

/** The two ways in which a running config changes: by its files, and through the API. */
export function createEditing({ live, stamp, key, shared }: Foundation, { env }: GatewayOptions) {
  const { db, mask, log } = shared;
  const load: EditorParts['load'] = async (drafts, typed = new Map()) => {
    for (const secret of typed.values()) mask.add(secret);
    // One that was stored with another key counts as not set, so that it can be typed again.
    const secrets = new Map([...(await unsealSecrets(db, key, mask, { skipUnreadable: true })), ...typed]);
    return loadConfig(live.current.file, { env, mask, log, drafts, secrets });
  };
  const reloader = new Reloader({ live, load: () => load(new Map()), db, log }, stamp);
  const editor = new ConfigEditor({
    live,
    reloader,
    load,
    mask,
    storeSecret: (name, value) => setSecret(db, key, name, value),
    async forget(secrets, providers) {
      for (const name of secrets) await deleteSecret(db, name);
      for (const id of providers) await forgetSignIn(db, id);
    },
  });
  return { reloader, editor };
}

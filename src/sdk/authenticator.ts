import type { WebhookRequest } from './channel.ts';
import type { AdminIdentity } from './hooks.ts';
import type { Json } from './json.ts';
import type { Lifecycle, PluginContext } from './plugin.ts';
import type { Settings } from './settings.ts';

export interface SignInAttempt {
  /** Where the browser is to come back to, with `state` in its query. The gateway checks that. */
  callbackUrl: string;
  state: string;
}

/** A way for admins to sign in, served at `/auth/<name>/login`. The gateway keeps the session. */
export interface Authenticator extends Lifecycle {
  /** Where to send the browser. `memo`, of up to 2 KB, is sealed and given back to `complete`. */
  begin(attempt: SignInAttempt): Promise<{ redirectUrl: string; memo?: Json }>;
  /** Who has come back. Throw a SwitchboardError with the code `unauthorized` to turn them away with its message. */
  complete(attempt: SignInAttempt & { request: WebhookRequest; memo: Json | undefined }): Promise<AdminIdentity>;
}

/** The default export of an `authentication` plugin's `plugin.ts`. */
export function defineAuthenticator<S = Settings>(create: (context: PluginContext<S>) => Authenticator): typeof create {
  return create;
}
